//! The names that objects and entries have in an EDS.

use super::layout::Draft;
use super::{Res, Resolver, Scope};
use crate::spec::yaml::Node;

/// Text with `{n}` and `{i}` in it.
#[derive(Debug)]
pub(super) struct Label(Vec<Part>);

#[derive(Debug, PartialEq)]
enum Part {
    Text(String),
    Channel,
    Element,
    /// A blank and the channel, from the second channel on.
    LaterChannel,
}

impl Label {
    fn parse(text: &str, at: &Node) -> Res<Self> {
        let (mut parts, mut rest) = (Vec::new(), text);
        while let Some(brace) = rest.find(['{', '}']) {
            parts.push(Part::Text(rest[..brace].to_owned()));
            rest = &rest[brace..];
            let forms = [
                ("{{", Part::Text("{".into())),
                ("}}", Part::Text("}".into())),
                ("{n}", Part::Channel),
                ("{i}", Part::Element),
                ("{#}", Part::LaterChannel),
            ];
            let Some((form, part)) = forms.into_iter().find(|(form, _)| rest.starts_with(form))
            else {
                return Err(at
                    .error("bad-label", "a label knows only `{n}`, `{i}` and `{#}`")
                    .help("write `{{` or `}}` for a brace")
                    .into());
            };
            parts.push(part);
            rest = &rest[form.len()..];
        }
        parts.push(Part::Text(rest.to_owned()));
        Ok(Self(parts))
    }

    /// `span_start` as `Span start`.
    fn from_name(name: &str) -> Self {
        let words = name.replace('_', " ");
        let mut letters = words.trim().chars();
        Self(vec![Part::Text(
            letters
                .next()
                .into_iter()
                .flat_map(char::to_uppercase)
                .chain(letters)
                .collect(),
        )])
    }

    /// The text with the scope's numbers. A number that the scope lacks is left out, with a blank beside it.
    pub(super) fn of_object(&self, scope: Scope<'_>) -> String {
        let (mut text, mut dropped) = (String::new(), false);
        for part in &self.0 {
            let number = match part {
                Part::Text(words) => {
                    if dropped && (words.is_empty() || words.starts_with(' ')) {
                        text.truncate(text.trim_end_matches([' ', '#']).len());
                    }
                    text.push_str(if dropped && text.is_empty() {
                        words.trim_start()
                    } else {
                        words
                    });
                    continue;
                }
                Part::LaterChannel => {
                    text.extend(scope.n.filter(|n| *n > 1).map(|n| format!(" {n}")));
                    continue;
                }
                Part::Channel => scope.n,
                Part::Element => scope.i,
            };
            dropped = number.is_none();
            text.extend(number.map(|number| number.to_string()));
        }
        text
    }
}

impl Resolver<'_> {
    pub(super) fn label(&self, node: &Node, scope: Scope<'_>) -> Res<Label> {
        Label::parse(self.text(node, scope)?, node)
    }

    pub(super) fn object_label(&self, key: &Node, object: &Node, scope: Scope<'_>) -> Res<Label> {
        let Some(node) = object.get("label") else {
            let mut label = Label::from_name(key.key());
            let numbers = [scope.n, scope.i].into_iter().flatten();
            label
                .0
                .extend(numbers.map(|number| Part::Text(format!(" {number}"))));
            return Ok(label);
        };
        let repeats = object
            .get("offset")
            .and_then(Node::as_list)
            .map(<[Node]>::len);
        match (
            node.as_list(),
            repeats
                .zip(scope.i)
                .or(self.groups[scope.group].channels.zip(scope.n)),
        ) {
            (Some(list), Some((count, position))) => {
                self.label(self.pick(node, list, position, count)?, scope)
            }
            _ => self.label(node, scope),
        }
    }

    /// The name of a sub-index, unless a `label` under `subs` gives it later.
    pub(super) fn element_label(
        &self,
        label: &Label,
        object: &Node,
        draft: &Draft,
        field: Option<&Node>,
        sub: usize,
        across: bool,
    ) -> Res<String> {
        let scope = Scope {
            i: draft.i.or(Some(sub)),
            ..draft.scope()
        };
        if let Some(labels) = object.get("labels") {
            let (position, count) = (draft.layers[1].position, draft.layers[1].count);
            let labels = self.follow(labels, scope)?;
            let item = labels
                .as_list()
                .map_or(Ok(labels), |list| self.pick(labels, list, position, count))?;
            if !item.is_null() {
                return Ok(self.label(item, scope)?.of_object(scope));
            }
        }
        let counts = label.0.contains(if across {
            &Part::Channel
        } else {
            &Part::Element
        }) && object.get("offset").and_then(Node::as_list).is_none();
        Ok(match field {
            Some(field) => Label::from_name(field.key()).of_object(scope),
            None if counts => label.of_object(scope),
            None => format!(
                "{} {sub}",
                label.of_object(Scope {
                    n: scope.n.filter(|_| !across),
                    ..scope
                })
            ),
        })
    }
}
