/**
 * Finds what each member of the sender's layout has become in the receiver's. Members are matched by class, by tag
 * and by the names of their fields, never by position. Judging and adapting both ask here, so they cannot disagree.
 */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Layout, StructLayout } from "../../postcard/layout/layout.ts";
import { familyOf } from "./families/index.ts";
import { fieldsOf } from "./families/objects.ts";
import { isUnchecked } from "./families/primitives.ts";
import { choicesOf, RECORD, STEP, type Charge, type Choice, type Choices, type Member } from "./members.ts";

const countObjects = ({ others }: Choices): number =>
  others.filter(({ member }) => member.kind === "struct").length;

export class Matcher {
  /** True for results, whose receiver sees only the fields that it knows. */
  readonly trims: boolean;
  /** Who pays for the work. A matcher outlives the call that made it, so each call sets this. */
  charge: Charge;
  /** Set by `judge` if the two layouts are the same. Most changes touch only the arguments, or only the result. */
  isUnchanged = false;
  readonly #choices = new Map<Layout, Choices>();
  readonly #memos = new Map<Layout, Map<Layout, unknown>>();
  readonly #partners = new Map<Choices, Map<Choices, Map<Member, Choice[]>>>();

  constructor(trims: boolean, charge: Charge) {
    this.trims = trims;
    this.charge = charge;
  }

  choices(layout: Layout): Choices {
    return (
      this.#choices.get(layout) ?? getOrCreate(this.#choices, layout, () => choicesOf(layout, this.charge))
    );
  }

  once<T>(from: Layout, to: Layout, make: () => T): T {
    const known = this.#memos.get(from)?.get(to);
    if (known) return known as T;
    const memos = getOrCreate(this.#memos, from, () => new Map());
    return getOrCreate(memos, to, () => (this.charge(RECORD), make())) as T;
  }

  /** The members of `to` that `member` may have become, best first. Literals are not among them: look those up. */
  partners(member: Member, among: Choices, to: Choices): Choice[] {
    const known = this.#partners.get(among)?.get(to)?.get(member);
    if (known) return known;
    this.charge(2 * RECORD + STEP * to.others.length);
    const family = familyOf(member);
    let found = to.others.filter(
      (other) =>
        familyOf(other.member) === family && (family.akin?.(member, other.member, this.charge) ?? true),
    );
    if (member.kind === "struct") {
      this.charge(among.others.length);
      found = this.#likest(member, found, found.length > 1 || countObjects(among) > 1);
    }
    found.sort((a, b) => Number(isUnchecked(a.member)) - Number(isUnchecked(b.member)));
    const byTarget = getOrCreate(this.#partners, among, () => new Map());
    getOrCreate(byTarget, to, () => new Map()).set(member, found);
    return found;
  }

  /**
   * The objects that have most names in common with `object`. A value that fits none of those is refused, rather
   * than passed off as a member that it resembles less. An object that stands alone needs no likeness.
   */
  #likest(object: StructLayout, choices: Choice[], isUnion: boolean): Choice[] {
    const structOf = (choice: Choice): StructLayout => choice.member as StructLayout;
    // Where each side has one object, a tag that has changed is reported as a field that has.
    if (!isUnion) return choices;
    const scored = choices
      .filter((choice) => !this.#haveOtherTags(object, structOf(choice)))
      .map((choice) => ({ choice, likeness: this.#likeness(object, structOf(choice)) }))
      .filter(({ likeness }) => likeness > 0)
      .sort((a, b) => b.likeness - a.likeness);
    const [best] = scored;
    // `{ kind: "a" | "b" }` may have been split in two members, each of which takes some of its values.
    return scored
      .filter(
        ({ choice, likeness }) =>
          likeness === best!.likeness || this.#haveOtherTags(structOf(choice), structOf(best!.choice)),
      )
      .map(({ choice }) => choice);
  }

  #likeness(from: StructLayout, to: StructLayout): number {
    const { positions } = fieldsOf(to);
    const shared = from.fields.filter(({ name }) => positions.has(name)).length;
    return shared || (from.fields.length === 0 || from.indexes || to.indexes ? 0.5 : 0);
  }

  /** Whether both have a field that holds only literals, with no literal in common. */
  #haveOtherTags(a: StructLayout, b: StructLayout): boolean {
    const { list, positions } = fieldsOf(b);
    this.charge(STEP * (1 + a.fields.length));
    return fieldsOf(a).list.some(({ name, layout }) => {
      if (!positions.has(name)) return false;
      const [ours, theirs] = [this.choices(layout), this.choices(list[positions.get(name)!]!.layout)];
      if (ours.others.length + theirs.others.length > 0) return false;
      this.charge(STEP * ours.literals.size);
      return ours.literals.size > 0 && ![...ours.literals.keys()].some((tag) => theirs.literals.has(tag));
    });
  }
}
