//! YAML as a tree in which every value keeps its place.

use super::{Res, pasted};
use crate::report::{FileId, Finding};
use od_model::Span;
use saphyr_parser::{Event, Parser, ScalarStyle};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

const MAX_DEPTH: usize = 64;
const MAX_NODES: usize = 2_000_000;
/// How many values aliases may add to those that are written out.
const MAX_ALIASED: usize = 200_000;

/// A YAML value. Clones share their content.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) span: Span,
    pub(super) content: Content,
    /// Whose parameters its names mean: 0 for the device's, or one use of a fragment.
    pub(super) env: u32,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Null,
    /// The text, and whether it was written without quotes.
    Scalar(Rc<str>, bool),
    List(Rc<[Node]>),
    Map(Rc<[(Node, Node)]>),
}

impl Node {
    pub(super) fn new(span: Span, content: Content) -> Self {
        Self {
            span,
            content,
            env: 0,
        }
    }

    pub(super) fn scalar(span: Span, text: &str) -> Self {
        Self::new(span, Content::Scalar(text.into(), true))
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self.content, Content::Null)
    }

    /// Whether it is null because nothing was written.
    pub(super) fn is_blank(&self) -> bool {
        self.is_null() && self.span.start == self.span.end
    }

    pub(crate) fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    pub(super) fn as_str(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar(text, _) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn as_list(&self) -> Option<&[Node]> {
        match &self.content {
            Content::List(items) => Some(items),
            _ => None,
        }
    }

    /// The text of a scalar.
    pub(crate) fn text(&self) -> Res<&str> {
        self.as_str().ok_or_else(|| self.expected("a single value"))
    }

    /// The text of a map's key, which is always a scalar.
    pub(crate) fn key(&self) -> &str {
        self.as_str().unwrap_or_default()
    }

    /// The items of a list; a lone value counts as a list of one.
    pub(crate) fn items(&self) -> &[Node] {
        match &self.content {
            Content::List(items) => items,
            Content::Null => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The pairs of a map, also those whose value is null.
    pub(crate) fn all_pairs(&self) -> &[(Node, Node)] {
        match &self.content {
            Content::Map(pairs) => pairs,
            _ => &[],
        }
    }

    /// The pairs of a map whose value is not null.
    pub(super) fn pairs(&self) -> impl Iterator<Item = &(Node, Node)> {
        self.all_pairs()
            .iter()
            .filter(|(_, value)| !value.is_null())
    }

    /// The value of a key, also if it is null.
    pub(super) fn find(&self, key: &str) -> Option<&Node> {
        self.all_pairs()
            .iter()
            .find(|(name, _)| name.key() == key)
            .map(|(_, value)| value)
    }

    /// The value of a key, unless it is null.
    pub(super) fn get(&self, key: &str) -> Option<&Node> {
        self.find(key).filter(|value| !value.is_null())
    }

    pub(super) fn require(&self, key: &str) -> Res<&Node> {
        self.get(key).ok_or_else(|| {
            Finding::error("missing-key", self.span, format!("`{key}` is missing")).into()
        })
    }

    /// The pairs of the map under a key.
    pub(super) fn pairs_of(&self, key: &str) -> impl Iterator<Item = &(Node, Node)> + use<'_> {
        self.get(key).into_iter().flat_map(Node::pairs)
    }

    /// The items of the list under a key.
    pub(super) fn items_of(&self, key: &str) -> &[Node] {
        self.get(key).map_or(&[], Node::items)
    }

    pub(crate) fn expected(&self, what: &str) -> Box<Finding> {
        let found = match &self.content {
            Content::Null => "nothing".to_owned(),
            Content::Scalar(text, _) => format!("`{}`", text.chars().take(60).collect::<String>()),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "a map".to_owned(),
        };
        self.error("wrong-value", format!("expected {what}, found {found}"))
    }

    pub(crate) fn error(&self, code: &'static str, message: impl Into<String>) -> Box<Finding> {
        Finding::error(code, self.span, message).into()
    }

    /// A copy whose names mean the parameters of `env`, and the number of values in it.
    pub(super) fn within(&self, env: u32, size: &mut usize) -> Self {
        *size += 1;
        let content = match &self.content {
            Content::List(items) => {
                Content::List(items.iter().map(|item| item.within(env, size)).collect())
            }
            Content::Map(pairs) => Content::Map(
                pairs
                    .iter()
                    .map(|(key, value)| (key.within(env, size), value.within(env, size)))
                    .collect(),
            ),
            other => other.clone(),
        };
        Self {
            span: self.span,
            content,
            env,
        }
    }
}

/// Turns the parser's character counts, which mostly ascend, into byte offsets.
struct Offsets<'a> {
    text: &'a str,
    ascii: bool,
    chars: usize,
    bytes: usize,
}

impl Offsets<'_> {
    fn of(&mut self, chars: usize) -> usize {
        if self.ascii {
            return chars.min(self.text.len());
        }
        while self.chars > chars {
            self.bytes -= self.text[..self.bytes]
                .chars()
                .next_back()
                .map_or(0, char::len_utf8);
            self.chars -= 1;
        }
        while let Some(next) = self.text[self.bytes..]
            .chars()
            .next()
            .filter(|_| self.chars < chars)
        {
            self.bytes += next.len_utf8();
            self.chars += 1;
        }
        self.bytes
    }
}

/// A list or map whose end has not come yet.
struct Open {
    span: Span,
    anchor: usize,
    map: bool,
    items: Vec<Node>,
    /// The count of values when it began.
    nodes: usize,
    height: usize,
}

/// Parses the one document in `text`.
pub(crate) fn parse(file: FileId, text: &str) -> Res<Node> {
    pasted::refuse_fence(file, text)?;
    let mut offsets = Offsets {
        text,
        ascii: text.is_ascii(),
        chars: 0,
        bytes: 0,
    };
    let mut stack: Vec<Open> = Vec::new();
    let mut anchors: HashMap<usize, (Node, usize, usize)> = HashMap::new();
    let (mut nodes, mut aliased, mut root) = (0, 0, None);
    for event in Parser::new_from_str(text) {
        let (event, range) = event.map_err(|error| {
            let at = offsets.of(error.marker().index());
            pasted::syntax_error(file, text, at, error.info())
        })?;
        let span = file.span(offsets.of(range.start.index())..offsets.of(range.end.index()));
        let refuse = |code, message: String| Err(Finding::error(code, span, message).into());
        let (node, anchor, size, height) = match event {
            Event::Scalar(.., Some(_))
            | Event::SequenceStart(_, Some(_))
            | Event::MappingStart(_, Some(_)) => {
                return refuse(
                    "yaml-syntax",
                    "a spec takes no YAML tags; quote text that starts with `!`".into(),
                );
            }
            Event::Scalar(text, style, anchor, _) => {
                let plain = style == ScalarStyle::Plain;
                let null = plain && matches!(&*text, "" | "~" | "null" | "Null" | "NULL");
                nodes += 1;
                (
                    Node::new(
                        span,
                        if null {
                            Content::Null
                        } else {
                            Content::Scalar(text.into(), plain)
                        },
                    ),
                    anchor,
                    1,
                    0,
                )
            }
            Event::Alias(anchor) => {
                let Some((node, size, height)) = anchors.get(&anchor).cloned() else {
                    return refuse(
                        "yaml-syntax",
                        "this alias is inside the value that it names".into(),
                    );
                };
                (nodes, aliased) = (nodes + size, aliased + size);
                (node, 0, size, height)
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                if stack.len() >= MAX_DEPTH {
                    return refuse("limit", format!("values nest more than {MAX_DEPTH} deep"));
                }
                let map = matches!(event, Event::MappingStart(..));
                stack.push(Open {
                    span,
                    anchor,
                    map,
                    items: Vec::new(),
                    nodes,
                    height: 0,
                });
                nodes += 1;
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(open) = stack.pop() else { continue };
                let (anchor, size, height) = (open.anchor, nodes - open.nodes, open.height + 1);
                (close(open, span, text)?, anchor, size, height)
            }
            Event::DocumentStart(_) if root.is_some() => {
                return refuse(
                    "yaml-syntax",
                    "a spec is one YAML document, and a second starts here".into(),
                );
            }
            _ => continue,
        };
        if aliased > MAX_ALIASED {
            return refuse(
                "limit",
                format!("aliases repeat more than {MAX_ALIASED} values"),
            );
        } else if nodes > MAX_NODES {
            return refuse(
                "limit",
                format!("the file has more than {MAX_NODES} values"),
            );
        } else if stack.len() + height > MAX_DEPTH {
            return refuse("limit", format!("values nest more than {MAX_DEPTH} deep"));
        }
        if anchor != 0 {
            anchors.insert(anchor, (node.clone(), size, height));
        }
        match stack.last_mut() {
            Some(open) => {
                open.height = open.height.max(height);
                open.items.push(node);
            }
            None => root = Some(node),
        }
    }
    Ok(root.unwrap_or(Node::new(file.span(0..0), Content::Null)))
}

/// Finishes a list or map. Its place is its first line, so that a finding shows no long block.
fn close(open: Open, end: Span, text: &str) -> Res<Node> {
    let whole = text
        .get(open.span.start as usize..end.end as usize)
        .unwrap_or_default();
    let line = whole.find(['\r', '\n']).unwrap_or(whole.len());
    let span = Span {
        end: open.span.start + line as u32,
        ..open.span
    };
    if !open.map {
        return Ok(Node::new(span, Content::List(open.items.into())));
    }
    let mut seen = HashSet::new();
    for key in open.items.iter().step_by(2) {
        let name = key.as_str().ok_or_else(|| key.expected("a key"))?;
        pasted::check_key(key)?;
        if !seen.insert(name) {
            let first = open
                .items
                .iter()
                .step_by(2)
                .find(|other| other.key() == name)
                .map_or(span, |first| first.span);
            let finding = Finding::error(
                "duplicate-key",
                key.span,
                format!("`{name}` is given twice"),
            );
            return Err(finding.related(first, "first here").into());
        }
    }
    let mut items = open.items.into_iter();
    let pairs = std::iter::from_fn(|| items.next().zip(items.next()));
    Ok(Node::new(span, Content::Map(pairs.collect())))
}
