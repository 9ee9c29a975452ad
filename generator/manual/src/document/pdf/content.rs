//! Runs a page's drawing operators, and notes where words and straight lines land.

use super::MAX_STREAM;
use super::font::Font;
use super::lines::{Marks, Point, Word};
use super::syntax::{Operand, Operators};
use lopdf::{DecompressError, Dictionary, Document, Object, ObjectId};
use std::collections::HashMap;
use std::rc::Rc;

/// How deep forms may be nested, and saved states.
const MAX_DEPTH: usize = 8;
const MAX_SAVED: usize = 256;
/// The most words that are kept of one page, and the most straight lines.
const MAX_MARKS: usize = 100_000;

/// The cause of an error, with the limit that lopdf does not name.
pub(super) fn explained(error: lopdf::Error) -> String {
    match error {
        lopdf::Error::Decompress(DecompressError::MemoryLimitExceeded { .. }) => format!(
            "it unpacks to more than the limit of {} MiB",
            MAX_STREAM >> 20
        ),
        error => error.to_string(),
    }
}

#[derive(Clone, Copy)]
struct Matrix([f32; 6]);

impl Matrix {
    const IDENTITY: Self = Self::shift(0.0, 0.0);

    const fn shift(x: f32, y: f32) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    fn apply(self, x: f32, y: f32) -> Point {
        let [a, b, c, d, e, f] = self.0;
        (a * x + c * y + e, b * x + d * y + f)
    }

    fn then(self, next: Self) -> Self {
        let ([a, b, c, d, e, f], [p, q, r, s, ..]) = (self.0, next.0);
        let (e, f) = next.apply(e, f);
        Self([
            a * p + b * r,
            a * q + b * s,
            c * p + d * r,
            c * q + d * s,
            e,
            f,
        ])
    }
}

#[derive(Clone)]
struct State<'a> {
    matrix: Matrix,
    text: Matrix,
    line: Matrix,
    font: Option<Rc<Font<'a>>>,
    size: f32,
    leading: f32,
    letter_spacing: f32,
    word_spacing: f32,
    stretch: f32,
    rise: f32,
}

/// Reads the pages of one document.
pub(super) struct Painter<'a> {
    document: &'a Document,
    fonts: HashMap<*const Dictionary, Rc<Font<'a>>>,
    /// The bytes of operators that may still be run. Pages and forms can share one stream.
    fuel: usize,
    marks: Marks,
    /// The corners of each part of the path that is being built.
    path: Vec<Vec<Point>>,
}

impl<'a> Painter<'a> {
    pub(super) fn new(document: &'a Document, file_size: usize) -> Self {
        let (fonts, marks, path) = Default::default();
        Self {
            document,
            fonts,
            fuel: 4 * MAX_STREAM + 100 * file_size,
            marks,
            path,
        }
    }

    /// What is on a page, and why that is not all.
    pub(super) fn page(&mut self, id: ObjectId) -> (Marks, Option<String>) {
        let document = self.document;
        let parent =
            |node: &&'a Dictionary| node.get_deref(b"Parent", document).ok()?.as_dict().ok();
        let mut tree = std::iter::successors(document.get_dictionary(id).ok(), parent).take(64);
        let resources =
            tree.find_map(|node| node.get_deref(b"Resources", document).ok()?.as_dict().ok());
        // The page's own angle does not count: it is turned later, so that most of its text is upright.
        let (matrix, text, line) = (
            Matrix([1.0, 0.0, 0.0, -1.0, 0.0, 0.0]),
            Matrix::IDENTITY,
            Matrix::IDENTITY,
        );
        let (font, size, leading, letter_spacing, word_spacing, rise) = Default::default();
        let state = State {
            matrix,
            text,
            line,
            font,
            size,
            leading,
            letter_spacing,
            word_spacing,
            stretch: 1.0,
            rise,
        };
        let content = self.unpack(|| document.get_page_content_with_limit(id, MAX_STREAM));
        // lopdf passes over a stream that is damaged.
        let is_damaged = |id: &ObjectId| {
            let stream = document.get_object(*id).and_then(Object::as_stream);
            stream.is_ok_and(|own| {
                own.content.len() > 20
                    && own
                        .get_plain_content_with_limit(MAX_STREAM)
                        .is_ok_and(|plain| plain.is_empty())
            })
        };
        let result = content.and_then(|content| self.run(&content, resources, state, 0));
        let damage = || {
            (self.marks.words.is_empty() && document.get_page_contents(id).iter().any(is_damaged))
                .then(|| "its content is damaged".to_owned())
        };
        let error = result.err().or_else(damage);
        (std::mem::take(&mut self.marks), error)
    }

    fn unpack(
        &mut self,
        stream: impl FnOnce() -> lopdf::Result<Vec<u8>>,
    ) -> Result<Vec<u8>, String> {
        (self.fuel > 0)
            .then_some(())
            .ok_or("the pages unpack to more than the limit of 100 times the file")?;
        let content = stream().map_err(explained);
        self.fuel = self.fuel.saturating_sub(
            content
                .as_ref()
                .map_or(MAX_STREAM / 8, |own| own.len() + 256),
        );
        content
    }

    fn run(
        &mut self,
        content: &[u8],
        resources: Option<&'a Dictionary>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), String> {
        let document = self.document;
        let resource = |kind: &[u8], name: &[u8]| {
            resources?
                .get_deref(kind, document)
                .ok()?
                .as_dict()
                .ok()?
                .get_deref(name, document)
                .ok()
        };
        let (mut operators, mut operands, mut numbers, mut saved) =
            (Operators(content), Vec::new(), Vec::new(), Vec::new());
        while let Some(operator) = operators.next(&mut operands) {
            numbers.clear();
            numbers.extend(operands.iter().filter_map(|operand| match operand {
                Operand::Number(number) => Some(*number),
                _ => None,
            }));
            match (operator, &operands[..], &numbers[..]) {
                (b"q", ..) if saved.len() < MAX_SAVED => saved.push(state.clone()),
                (b"Q", ..) => state = saved.pop().unwrap_or(state),
                (b"cm", _, &[a, b, c, d, e, f]) => {
                    state.matrix = Matrix([a, b, c, d, e, f]).then(state.matrix)
                }
                (b"Tf", [Operand::Name(name), _], &[size]) => {
                    let font = resource(b"Font", name).and_then(|font| font.as_dict().ok());
                    let load = |font| {
                        self.fonts
                            .entry(std::ptr::from_ref(font))
                            .or_insert_with(|| Font::new(font, document).into())
                            .clone()
                    };
                    (state.font, state.size) = (font.map(load), size);
                }
                (b"Tj" | b"TJ", shown, _) => self.show(&mut state, shown),
                (b"'" | b"\"", [.., shown], _) => {
                    state.place(b"T*", &[]);
                    self.show(&mut state, std::slice::from_ref(shown));
                }
                (b"Do", [Operand::Name(name)], _) => {
                    self.form(resource(b"XObject", name), resources, state.clone(), depth)?
                }
                (b"BI", ..) => self.marks.has_image = true,
                _ if operator.contains(&b'T') => state.place(operator, &numbers),
                _ => self.draw(operator, &numbers, state.matrix),
            }
        }
        (self.marks.words.len() < MAX_MARKS)
            .then_some(())
            .ok_or(format!("it has more than the limit of {MAX_MARKS} words"))
    }

    fn form(
        &mut self,
        object: Option<&'a Object>,
        outer: Option<&'a Dictionary>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), String> {
        let stream = object.and_then(|object| object.as_stream().ok());
        let get = |key: &[u8]| stream?.dict.get_deref(key, self.document).ok();
        let Some(stream) = stream.filter(|_| {
            depth < MAX_DEPTH
                && get(b"Subtype").and_then(|kind| kind.as_name().ok()) == Some(b"Form")
        }) else {
            self.marks.has_image = true;
            return Ok(());
        };
        let own = get(b"Matrix")
            .and_then(|matrix| matrix.as_array().ok())
            .into_iter()
            .flatten();
        if let Ok(matrix) = own
            .filter_map(|n| n.as_float().ok())
            .collect::<Vec<_>>()
            .try_into()
        {
            state.matrix = Matrix(matrix).then(state.matrix);
        }
        let resources = get(b"Resources")
            .and_then(|own| own.as_dict().ok())
            .or(outer);
        let content = self.unpack(|| stream.get_plain_content_with_limit(MAX_STREAM))?;
        self.run(&content, resources, state, depth + 1)
    }

    fn show(&mut self, state: &mut State<'a>, shown: &[Operand<'_>]) {
        let Some(font) = state.font.clone() else {
            return;
        };
        for piece in shown {
            let mut codes = match piece {
                Operand::Text(codes) => &codes[..],
                Operand::Number(kerning) => {
                    state.advance(-kerning / 1000.0 * state.size);
                    continue;
                }
                Operand::Name(_) => continue,
            };
            while let Some((code, rest)) = codes
                .first()
                .and_then(|first| codes.split_at_checked(font.code_size(*first)))
            {
                let (text, width) = font.glyph(code);
                match text {
                    Some(text) if text.trim().is_empty() => {}
                    Some(text) => self.glyph(&text, width * state.size, state),
                    None => self.marks.garbled += 1,
                }
                state.advance(
                    width * state.size
                        + state.letter_spacing
                        + if code == b" " {
                            state.word_spacing
                        } else {
                            0.0
                        },
                );
                codes = rest;
            }
        }
    }

    fn glyph(&mut self, text: &str, width: f32, state: &State<'_>) {
        let matrix = Matrix::shift(0.0, state.rise)
            .then(state.text)
            .then(state.matrix);
        let corners = [
            (0.0, 0.0),
            (state.size, 0.0),
            (width * state.stretch, 0.0),
            (0.0, state.size),
        ];
        let [start, ahead, end, top] = corners.map(|(x, y)| matrix.apply(x, y));
        if let Some(word) =
            Word::of_glyph(start, ahead, end, top).filter(|_| self.marks.words.len() < MAX_MARKS)
        {
            self.marks.add(word, text);
        }
    }

    fn draw(&mut self, operator: &[u8], numbers: &[f32], matrix: Matrix) {
        let has_room = self.path.len() < MAX_MARKS;
        match (operator, numbers, self.path.last_mut()) {
            (b"m", &[x, y], _) | (b"c" | b"v" | b"y", &[.., x, y], _) if has_room => {
                self.path.push(vec![matrix.apply(x, y)])
            }
            (b"l", &[x, y], Some(part)) if part.len() < MAX_MARKS => part.push(matrix.apply(x, y)),
            (b"h", _, Some(part)) if part.len() < MAX_MARKS => part.push(part[0]),
            (b"re", &[x, y, width, height], _) if has_room => {
                let corners = [
                    (x, y),
                    (x + width, y),
                    (x + width, y + height),
                    (x, y + height),
                    (x, y),
                ];
                self.path
                    .push(corners.map(|(x, y)| matrix.apply(x, y)).into());
            }
            (b"S" | b"s" | b"B" | b"B*" | b"b" | b"b*" | b"f" | b"F" | b"f*", ..) => {
                for part in self
                    .path
                    .drain(..)
                    .take(MAX_MARKS.saturating_sub(self.marks.edges.len()))
                {
                    self.marks
                        .outline(&part, matches!(operator[0], b'f' | b'F'));
                }
            }
            (b"n", ..) => self.path.clear(),
            _ => {}
        }
    }
}

impl State<'_> {
    fn advance(&mut self, distance: f32) {
        self.text = Matrix::shift(distance * self.stretch, 0.0).then(self.text);
    }

    /// Runs an operator that moves the text or sets its spacing.
    fn place(&mut self, operator: &[u8], numbers: &[f32]) {
        self.line = match (operator, numbers) {
            (b"BT", _) => Matrix::IDENTITY,
            (b"Tm", &[a, b, c, d, e, f]) => Matrix([a, b, c, d, e, f]),
            (b"Td", &[x, y]) => Matrix::shift(x, y).then(self.line),
            (b"TD", &[x, y]) => {
                self.leading = -y;
                Matrix::shift(x, y).then(self.line)
            }
            (b"T*", _) => Matrix::shift(0.0, -self.leading).then(self.line),
            (b"TL", &[leading]) => return self.leading = leading,
            (b"Tc", &[spacing]) => return self.letter_spacing = spacing,
            (b"Tw", &[spacing]) => return self.word_spacing = spacing,
            (b"Ts", &[rise]) => return self.rise = rise,
            (b"Tz", &[percent]) => return self.stretch = percent / 100.0,
            _ => return,
        };
        self.text = self.line;
    }
}
