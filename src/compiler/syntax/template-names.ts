/**
 * The names that a component's template may use. Only expressions and tags count: a word in the page's text
 * must not keep a server value in the browser.
 */

const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/;
const COMMENT = /\/\*[^]*?\*\/|\/\/.*/;
/** A slash where a value is due, unless it starts Svelte's `{/if}` or the like. */
const REGEXP = /(?<=[{(,=:?&|!]\s*)\/(?!\w+\s*\})(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//;
const CODE_TOKEN = new RegExp([/[{}`]/, STRING, COMMENT, REGEXP].map(({ source }) => source).join("|"), "g");
const TEMPLATE_LITERAL_TOKEN = /`|\$\{|\\[^]/g;
/** Not a property after a dot, and not the key in an object. */
const NAME = /[{,]\s*[\w$]+\s*:|(?<![\p{ID_Continue}$]|[^.]\.)([\p{ID_Start}$_][\p{ID_Continue}$]*)/gu;

function nextMatch(pattern: RegExp, text: string, from: number): RegExpExecArray | null {
  pattern.lastIndex = from;
  return pattern.exec(text);
}

/** Reads up to the `}` that closes an expression, and gives its code without strings and comments. */
export function readExpression(text: string, from: number): { code: string; end: number } {
  let code = "";
  let end = from;
  const readInner = (): string => {
    const inner = readExpression(text, end);
    end = inner.end;
    return inner.code;
  };
  for (let token; (token = nextMatch(CODE_TOKEN, text, end));) {
    code += `${text.slice(end, token.index)} `;
    end = token.index + token[0].length;
    if (token[0] === "}") return { code, end };
    if (token[0] === "{") code += `{${readInner()}}`;
    if (token[0] !== "`") continue;
    for (let part; (part = nextMatch(TEMPLATE_LITERAL_TOKEN, text, end));) {
      end = part.index + part[0].length;
      if (part[0] === "`") break;
      if (part[0] === "${") code += `(${readInner()})`;
    }
  }
  return { code: code + text.slice(end), end: text.length };
}

function captures(pattern: RegExp, text: string): string[] {
  return Array.from(text.matchAll(pattern), (match) => match.slice(1).join(" "));
}

function camel(name: string): string {
  return name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
}

function vueCode(template: string): string[] {
  const isPug = /<template\s[^>]*lang=["']?pug/.test(template);
  const expressions = [
    ...captures(/\{\{([^]*?)\}\}/g, template),
    ...captures(/v-bind\(\s*(?:"([^"]*)"|'([^']*)'|([^)]*))/g, template),
    ...captures(/[\s(,](?:(?:v-|[:@#.])[^\s=>]*|ref)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/g, template),
  ];
  const tags = isPug ? /^\s*([A-Z][\w$]*|\w+(?:-\w+)+)/gm : /<([A-Z][\w$]*|\w+(?:-\w+)+|\w+(?=\.))/g;
  return [
    ...expressions.map((expression) => readExpression(expression, 0).code),
    // `:user-name` with no value, `:[name]`, and a directive of the component's own.
    ...captures(/\s(?:v-bind)?:([\w-]+)(?![^\s=>]*\s*=)|[:@#]\[(\w+)\]|\s(v-[\w-]+)/g, template).map(camel),
    ...captures(tags, template).map((tag) => `${camel(tag)} ${camel(`-${tag}`)}`),
  ];
}

function svelteCode(whole: string): string[] {
  const template = whole.replace(/^\s*<style[^]*?<\/style>/gm, "");
  const code = captures(
    /<([A-Z][\w$]*|\w+(?=\.))|\s(?:use|transition|in|out|animate):([\w$]+)|\s(?:bind|class|style):([\w$]+)(?![\w$|-]*=)/g,
    template,
  );
  for (let start = template.indexOf("{"); start >= 0;) {
    const expression = readExpression(template, start + 1);
    code.push(expression.code);
    start = template.indexOf("{", expression.end);
  }
  return code;
}

export function templateNames(template: string, kind: "vue" | "svelte"): Set<string> {
  const names = captures(NAME, (kind === "vue" ? vueCode : svelteCode)(template).join(";\n")).filter(Boolean);
  // In Svelte, `$count` reads the store `count`.
  return new Set(names.flatMap((name) => [name, name.replace(/^\$/, "")]));
}
