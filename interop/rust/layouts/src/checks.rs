//! The values are written out with the generated names, so a change of name fails to compile.

use std::io;
use std::time::{Duration, UNIX_EPOCH};

use layouts_api::*;

use crate::Http;

type Checked = Result<(), Error<io::Error>>;

pub async fn scalars(http: &Http) -> Checked {
    let expected = MainBasicsResult { flag: true, n: -0.5, text: "é🙂".into() };
    assert_eq!(main_basics(http, true, "é🙂", -0.5).await?, expected);

    let value = Sized {
        small: (u8::MAX, u16::MAX, u32::MAX, i8::MIN, i16::MIN, i32::MIN),
        wide: (u64::MAX, i64::MIN, u128::MAX, i128::MIN),
        float: 1.5,
        letter: '🙂',
    };
    assert_eq!(sized(http, &value).await?, value);

    let small = [0, 1, -1, 127, 128, -128, -129, i128::MAX, i128::MIN];
    let mut values = small.map(BigInt::from).to_vec();
    values.push(BigInt::from_signed_bytes_le(&[[0; 20].as_slice(), &[0xff]].concat()));
    let echoed = bigints(http, &values).await?;
    assert_eq!(echoed, values);
    assert!(echoed.iter().map(BigInt::to_i128).eq(small.map(Some).into_iter().chain([None])));

    nothing(http).await
}

pub async fn choices(http: &Http) -> Checked {
    let values = [
        Options::default(),
        Options { absent: Some(false), both: Some(None), nullable: Some("a".into()), undefinable: Some(0) },
    ];
    assert_eq!(options(http, &values).await?, values);

    // A variant can be named by its value too, also in a `match` that must cover them all.
    let by_value = |level| match level {
        Level::V0 => 0,
        Level::V1 => 1,
    };
    assert_eq!([Level::Low, Level::V1].map(by_value), [0, 1]);

    let value = Unions {
        level: Level::High,
        role: Role::ReadOnly,
        maybe_role: Some(Role::Admin),
        shapes: vec![
            Shape::Circle(Circle { radius: 2.0 }),
            Shape::RoundedBox { corner: ShapeRoundedBoxCorner { x: 3 } },
            Shape::Dot,
        ],
        outcomes: vec![Outcome::Ok { value: 1 }, Outcome::NotOk { reason: "no".into() }],
        mixed: vec![
            Mixed::Undefined,
            Mixed::Null,
            Mixed::Number(1.0),
            Mixed::String("a".into()),
            Mixed::Date(Date(5)),
            Mixed::BoolArray(vec![true]),
            Mixed::StringArray(vec!["b".into()]),
        ],
    };
    assert_eq!(unions(http, &value).await?, value);
    Ok(())
}

pub async fn containers(http: &Http) -> Checked {
    let value = Collections {
        set: ["a".into(), "b".into()].into(),
        float_set: vec![2.5, 1.5],
        map: [(1, "one".into())].into(),
        float_map: vec![(0.5, Role::Admin)],
        object_map: vec![
            (CollectionsObjectMapKey { id: 1 }, true),
            (CollectionsObjectMapKey { id: 1 }, false),
        ],
        record: [("__proto__".into(), 1)].into(),
        number_record: vec![(1.5, 2)],
        open: CollectionsOpen { known: "k".into(), rest: [("other".into(), "o".into())].into() },
        tuple: ("t".into(), Some(1), vec![true, false]),
        long: CollectionsLong(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17),
    };
    assert_eq!(collections(http, &value).await?, value);

    assert_eq!(borrowed(http, &[1, 2], Role::Admin, Some(Some("n")), &[3, 4]).await?.len(), 4);
    let args = ManyArgs { a: 1, b: 2, c: 3, d: 4, e: 5, f: 6, g: "7".into(), h: Some(8) };
    assert_eq!(many(http, &args).await?, "1,2,3,4,5,6,7,8");
    Ok(())
}

pub async fn javascript(http: &Http) -> Checked {
    let moon_landing = UNIX_EPOCH - Duration::from_secs(14_182_940);
    let value = Platform {
        date: moon_landing.into(),
        url: "https://example.com/a?b".into(),
        path: "/home".into(),
        bytes: [0, 255].into(),
        buffer: [7].into(),
        floats: vec![0.25],
        wide: vec![-1],
        money: Money { cents: 250.0 },
    };
    assert_eq!(platform(http, &value).await?, value);
    assert_eq!(value.date.to_system_time(), Some(moon_landing));

    let blob = Blob { media_type: "image/png".into(), bytes: [1].into() };
    let file = File {
        name: "a.txt".into(),
        media_type: "text/plain".into(),
        last_modified: Date(9),
        bytes: "hi".into(),
    };
    assert_eq!(files(http, &file, &blob).await?, FilesResult { blob, file });

    let value = Value::Array(vec![
        Value::Undefined,
        Value::Null,
        Value::Bool(true),
        Value::Number(1.5),
        Value::String("s".into()),
        Value::BigInt((-300).into()),
        Value::Bytes([1].into()),
        Value::Date(Date(-5)),
        Value::Object([("a".into(), Value::Null)].into()),
        Value::Map(vec![(Value::Number(1.0), Value::Null)]),
        Value::Set(vec![Value::Bool(false)]),
    ]);
    assert_eq!(anything(http, &value).await?, value);
    Ok(())
}

pub async fn recursion(http: &Http) -> Checked {
    let negated = Expression::Negate { of: Box::new(Expression::U8(2)) };
    let value = Recursive {
        list: List { next: Some(Box::default()) },
        expression: Expression::Sum(Sum { left: Box::new(Expression::U8(1)), right: Box::new(negated) }),
        nested: RecursiveNested(vec![RecursiveNested(vec![])]),
        pair: RecursivePair(1, Some(Box::new(RecursivePair(2, None)))),
        folder: Folder([("src".into(), Folder([].into()))].into()),
    };
    assert_eq!(recursive(http, &value).await?, value);
    Ok(())
}

pub async fn names(http: &Http) -> Checked {
    let odd = Odd {
        r#type: 1,
        self_: 2,
        self_2: 3,
        id: 4,
        id_2: 5,
        content_type: 6,
        field_2fa: 7,
        empty: 8,
        größe: 9,
        名前: 10,
        u1f642: 11,
        panic: 12,
    };
    use Sign::*;
    let signs = vec![Less, LessEquals, Empty, SelfValue, AB, AB2, V404, Minus1Point5];
    assert_eq!(r#match(http, &odd, &signs).await?, MatchResult { odd, signs });

    assert_eq!(list_users(http).await?, ListUsersPage { items: vec!["ann".into()] });
    assert_eq!(list_sizes(http).await?, ListSizesPage { items: vec![1] });
    assert_eq!(names_basics(http, &OptionType { some: ResultType { value: 1 } }, 2, 3, 4).await?, 10.0);
    assert_eq!(table_get_all(http, None).await?, "all");
    Ok(())
}

/// Gives every call the same answer.
struct Canned(u16, &'static str, &'static [u8]);

impl Transport for Canned {
    type Error = io::Error;

    async fn send(&self, _name: &'static str, _body: Vec<u8>) -> io::Result<Response> {
        Ok(Response { status: self.0, content_type: Some(self.1.into()), body: self.2.into() })
    }
}

pub async fn errors(http: &Http) {
    let data = Value::Object([("id".into(), Value::Number(7.0))].into());
    for (text, code) in [
        ("invalid_argument", ErrorCode::InvalidArgument),
        ("unauthenticated", ErrorCode::Unauthenticated),
        ("forbidden", ErrorCode::Forbidden),
        ("not_found", ErrorCode::NotFound),
        ("unknown_function", ErrorCode::UnknownFunction),
        ("conflict", ErrorCode::Conflict),
        ("too_large", ErrorCode::TooLarge),
        ("rate_limited", ErrorCode::RateLimited),
        ("internal", ErrorCode::Internal),
    ] {
        let Err(Error::Rpc(error)) = fail(http, text, &data).await else {
            panic!("{text} is not an RpcError")
        };
        assert_eq!(error, RpcError { code, message: "as asked".into(), data: data.clone() });
        assert_eq!(error.redirect(), None);
    }
    let target = Value::Object([("location".into(), Value::String("/sign-in".into()))].into());
    let Err(Error::Rpc(error)) = fail(http, "redirect", &target).await else {
        panic!("a redirect is not an RpcError")
    };
    assert_eq!(error.redirect(), Some("/sign-in"));

    let message = async |canned| nothing(&canned).await.unwrap_err().to_string();
    assert_eq!(
        message(Canned(418, "application/x-postcard", b"\x03tea\x02no\0")).await,
        "Other(\"tea\"): no"
    );
    assert_eq!(message(Canned(502, "text/html", b"<p>")).await, "cannot decode the answer: HTTP 502 \"<p>\"");
    assert_eq!(message(Canned(200, "text/html", b"")).await, "cannot decode the answer: HTTP 200 \"\"");
    let empty = Canned(200, "application/octet-stream", b"");
    assert_eq!(message(empty).await, "cannot decode the answer: HTTP 200 \"\"");
    assert!(nothing(&Canned(200, "application/x-postcard; charset=utf-8", b"")).await.is_ok());
    assert_eq!(message(Canned(200, "", b"x")).await, "cannot decode the answer: HTTP 200 \"x\"");
    assert!(matches!(nothing(&Http("no URL".into())).await, Err(Error::Transport(_))));
}
