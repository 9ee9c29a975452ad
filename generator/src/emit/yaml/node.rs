//! YAML that people like to read: on one line where that fits, with comments.

/// The longest line, where the content leaves a choice.
const WIDTH: usize = 120;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// As it is written, with any quotes.
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<Pair>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub(super) key: String,
    pub(super) value: Node,
    /// The lines of comment above it.
    pub(super) comments: Vec<String>,
}

pub(super) fn pair(key: impl ToString, value: Node) -> Pair {
    Pair {
        key: key.to_string(),
        value,
        comments: Vec::new(),
    }
}

/// A number, a name or a keyword, which needs no quotes.
pub(super) fn word(word: impl ToString) -> Node {
    Node::Scalar(word.to_string())
}

/// Any text, in quotes unless every YAML reader takes it for that text without.
pub(super) fn text(text: &str) -> Node {
    let safe = |c: char| c.is_alphanumeric() || " _-./()+%°".contains(c);
    let keyword = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word));
    if text.starts_with(char::is_alphabetic)
        && !text.ends_with(' ')
        && text.chars().all(safe)
        && !keyword
    {
        return word(text);
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if is_unprintable(c) => quoted += &format!("\\u{:04X}", u32::from(c)),
            _ => quoted.push(c),
        }
    }
    word(quoted + "\"")
}

fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(
            c,
            '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}'
        )
}

/// One value if all are the same, else the list of them.
pub(super) fn each(mut items: Vec<Node>) -> Node {
    if items.windows(2).all(|two| two[0] == two[1])
        && let Some(only) = items.pop()
    {
        return only;
    }
    Node::List(items)
}

impl Node {
    /// On one line; `None` if it holds a comment.
    fn flow(&self) -> Option<String> {
        Some(match self {
            Self::Scalar(text) => text.clone(),
            Self::List(items) => format!(
                "[{}]",
                items
                    .iter()
                    .map(Self::flow)
                    .collect::<Option<Vec<_>>>()?
                    .join(", ")
            ),
            Self::Map(pairs) => {
                let flow = |pair: &Pair| {
                    Some(format!(
                        "{}: {}",
                        pair.key,
                        pair.value.flow().filter(|_| pair.comments.is_empty())?
                    ))
                };
                format!(
                    "{{{}}}",
                    pairs
                        .iter()
                        .map(flow)
                        .collect::<Option<Vec<_>>>()?
                        .join(", ")
                )
            }
        })
    }
}

impl Pair {
    pub(super) fn write(&self, out: &mut String, indent: usize) {
        let pad = " ".repeat(indent);
        for comment in &self.comments {
            *out += format!("{pad}# {}", comment.replace(is_unprintable, " ")).trim_end();
            out.push('\n');
        }
        let head = format!("{pad}{}:", self.key);
        let has_maps = |pairs: &[Pair]| pairs.iter().any(|pair| matches!(pair.value, Node::Map(_)));
        let (nested, deep) = match &self.value {
            Node::Map(pairs) => (
                has_maps(pairs),
                pairs.len() > 1 && pairs.iter().all(|pair| matches!(pair.value, Node::Map(_))),
            ),
            _ => (false, false),
        };
        let flow = (!(deep || nested && indent == 0))
            .then(|| self.value.flow())
            .flatten();
        // A map of plain values reads better as one long line than as ten short ones.
        let room = if matches!(self.value, Node::Map(_)) && !nested && indent > 0 {
            WIDTH + 40
        } else {
            WIDTH
        };
        match (&self.value, flow) {
            (Node::Scalar(flow), _) => *out += &format!("{head} {flow}\n"),
            (_, Some(flow)) if head.len() + flow.len() < room => {
                *out += &format!("{head} {flow}\n")
            }
            (Node::Map(pairs), _) => {
                *out += &format!("{head}\n");
                pairs.iter().for_each(|pair| pair.write(out, indent + 2));
            }
            (Node::List(items), _) => write_list(out, &head, &pad, items),
        }
    }
}

fn write_list(out: &mut String, head: &str, pad: &str, items: &[Node]) {
    let flows = items.iter().filter_map(Node::flow);
    if items.iter().any(|item| !matches!(item, Node::Scalar(_))) {
        *out += &format!("{head}\n");
        return flows.for_each(|flow| *out += &format!("{pad}  - {flow}\n"));
    }
    let mut line = format!("{head} [");
    for (at, flow) in flows.enumerate() {
        line += if at == 0 { "" } else { ", " };
        if at > 0 && line.len() + flow.len() >= WIDTH {
            out.extend([line.trim_end(), "\n"]);
            line = format!("{pad}  ");
        }
        line += &flow;
    }
    out.extend([&line, "]\n"]);
}
