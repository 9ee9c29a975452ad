//! Runs a page's drawing operators, and notes where words and straight lines land.

use super::MAX_STREAM;
use super::font::Font;
use super::lines::{Marks, Point, Word};
use super::node::Node;
use super::syntax::{Operand, Operators};
use crate::document::past;
use itertools::Itertools;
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
        lopdf::Error::Decompress(DecompressError::MemoryLimitExceeded { .. }) => {
            past(MAX_STREAM as u64)
        }
        error => error.to_string(),
    }
}

#[derive(Clone, Copy)]
struct Matrix([f32; 6]);

impl Default for Matrix {
    fn default() -> Self {
        Self::shift(0.0, 0.0)
    }
}

impl Matrix {
    fn shift(x: f32, y: f32) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    fn apply(self, x: f32, y: f32) -> Point {
        let [a, b, c, d, e, f] = self.0;
        (a * x + c * y + e, b * x + d * y + f)
    }

    fn then(self, next: Self) -> Self {
        let ([a, b, c, d, e, f], [p, q, r, s, ..]) = (self.0, next.0);
        let (e, f) = next.apply(e, f);
        let turn = |x: f32, y: f32| (x * p + y * r, x * q + y * s);
        let ((a, b), (c, d)) = (turn(a, b), turn(c, d));
        Self([a, b, c, d, e, f])
    }
}

#[derive(Clone, Default)]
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
        Self {
            document,
            fonts: HashMap::new(),
            fuel: 4 * MAX_STREAM + 100 * file_size,
            marks: Marks::default(),
            path: Vec::new(),
        }
    }

    /// What is on a page, and why that is not all.
    pub(super) fn page(&mut self, id: ObjectId) -> (Marks, Option<String>) {
        let document = self.document;
        let page = Node(document, document.get_object(id).ok());
        let tree = std::iter::successors(Some(page), |node| Some(node.get(b"Parent")));
        let mut resources = tree.take(64).map(|node| node.get(b"Resources"));
        let resources = resources.find(Node::exists).unwrap_or(Node(document, None));
        // The page's own angle does not count: it is turned later, so that most of its text is upright.
        let state = State {
            matrix: Matrix([1.0, 0.0, 0.0, -1.0, 0.0, 0.0]),
            stretch: 1.0,
            ..State::default()
        };
        let content = self.unpack(|| document.get_page_content_with_limit(id, MAX_STREAM));
        let result = content.and_then(|content| self.run(&content, resources, state, 0));
        // lopdf passes over a stream that is damaged.
        let is_damaged = |id: &ObjectId| {
            let stream = document.get_object(*id).and_then(Object::as_stream);
            let stream = stream.ok().filter(|own| own.content.len() > 20);
            let plain = stream.and_then(|own| own.get_plain_content_with_limit(MAX_STREAM).ok());
            plain.is_some_and(|plain| plain.is_empty())
        };
        let marks = std::mem::take(&mut self.marks);
        let is_lost =
            marks.words.is_empty() && document.get_page_contents(id).iter().any(is_damaged);
        let damage = is_lost.then(|| "its content is damaged".to_owned());
        (marks, result.err().or(damage))
    }

    fn unpack(&mut self, stream: impl Fn() -> lopdf::Result<Vec<u8>>) -> Result<Vec<u8>, String> {
        if self.fuel == 0 {
            return Err("the pages unpack to more than the limit of 100 times the file".into());
        }
        let content = stream();
        let cost = content.as_ref().map(|own| own.len() + 256);
        self.fuel = self.fuel.saturating_sub(cost.unwrap_or(MAX_STREAM / 8));
        content.map_err(explained)
    }

    fn run(
        &mut self,
        content: &[u8],
        resources: Node<'a>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), String> {
        let (mut operators, mut operands) = (Operators(content), Vec::new());
        let (mut numbers, mut saved) = (Vec::new(), Vec::new());
        while let Some(operator) = operators.next(&mut operands) {
            numbers.clear();
            numbers.extend(operands.iter().filter_map(|operand| match operand {
                Operand::Number(number) => Some(*number),
                _ => None,
            }));
            match (operator, &operands[..], &numbers[..]) {
                (b"q", ..) if saved.len() < MAX_SAVED => saved.push(state.clone()),
                (b"Q", ..) => state = saved.pop().unwrap_or(state),
                (b"Tf", [Operand::Name(name), _], &[size]) => {
                    (state.font, state.size) = (self.font(resources.get(b"Font").get(name)), size);
                }
                (b"Tj" | b"TJ", shown, _) => self.show(&mut state, shown),
                (b"'" | b"\"", [.., shown], _) => {
                    state.place(b"T*", &[]);
                    self.show(&mut state, std::slice::from_ref(shown));
                }
                (b"Do", [Operand::Name(name)], _) => {
                    let form = resources.get(b"XObject").get(name);
                    let stream = form.1.and_then(|own| own.as_stream().ok());
                    let is_form = depth < MAX_DEPTH && form.get(b"Subtype").name() == b"Form";
                    let Some(stream) = stream.filter(|_| is_form) else {
                        self.marks.has_image = true;
                        continue;
                    };
                    let (mut inner, matrix) = (state.clone(), form.get(b"Matrix").items());
                    inner.place(b"cm", &matrix.filter_map(Node::number).collect_vec());
                    let own = Some(form.get(b"Resources")).filter(Node::exists);
                    let content =
                        self.unpack(|| stream.get_plain_content_with_limit(MAX_STREAM))?;
                    self.run(&content, own.unwrap_or(resources), inner, depth + 1)?;
                }
                (b"BI", ..) => self.marks.has_image = true,
                (b"cm" | b"BT" | [b'T', ..], ..) => state.place(operator, &numbers),
                _ => self.draw(operator, &numbers, state.matrix),
            }
        }
        match self.marks.words.len() {
            ..MAX_MARKS => Ok(()),
            _ => Err(format!("it has more than the limit of {MAX_MARKS} words")),
        }
    }

    fn font(&mut self, node: Node<'a>) -> Option<Rc<Font<'a>>> {
        let known = self.fonts.entry(std::ptr::from_ref(node.dictionary()?));
        Some(known.or_insert_with(|| Font::new(node).into()).clone())
    }

    fn show(&mut self, state: &mut State<'a>, shown: &[Operand<'_>]) {
        let Some(font) = state.font.clone() else {
            return;
        };
        for piece in shown {
            let mut codes = &[][..];
            match piece {
                Operand::Text(own) => codes = own,
                Operand::Number(kerning) => state.advance(-kerning / 1000.0 * state.size),
                Operand::Name(_) => {}
            }
            while let Some(code) = font.next_code(&mut codes) {
                let (text, width) = font.glyph(code);
                match text {
                    Some(text) if text.trim().is_empty() => {}
                    Some(text) => self.glyph(&text, width * state.size, state),
                    None => self.marks.garbled += 1,
                }
                let gap = state.word_spacing * f32::from(code == b" ");
                state.advance(width * state.size + state.letter_spacing + gap);
            }
        }
    }

    fn glyph(&mut self, text: &str, width: f32, state: &State<'_>) {
        let raised = Matrix::shift(0.0, state.rise).then(state.text);
        let (matrix, size, end) = (raised.then(state.matrix), state.size, width * state.stretch);
        let corners = [(0.0, 0.0), (size, 0.0), (end, 0.0), (0.0, size)];
        let word = Word::of_glyph(corners.map(|(x, y)| matrix.apply(x, y)));
        if let Some(word) = word.filter(|_| self.marks.words.len() < MAX_MARKS) {
            self.marks.add(word, text);
        }
    }

    fn draw(&mut self, operator: &[u8], numbers: &[f32], matrix: Matrix) {
        let (has_room, at) = (self.path.len() < MAX_MARKS, |x, y| matrix.apply(x, y));
        match (operator, numbers, self.path.last_mut()) {
            (b"m", &[x, y], _) | (b"c" | b"v" | b"y", &[.., x, y], _) if has_room => {
                self.path.push(vec![at(x, y)])
            }
            (b"l", &[x, y], Some(part)) if part.len() < MAX_MARKS => part.push(at(x, y)),
            (b"h", _, Some(part)) if part.len() < MAX_MARKS => part.push(part[0]),
            (b"re", &[x, y, width, height], _) if has_room => {
                let (right, top) = (x + width, y + height);
                let corners = [at(x, y), at(right, y), at(right, top), at(x, top), at(x, y)];
                self.path.push(corners.into());
            }
            (b"S" | b"s" | b"B" | b"B*" | b"b" | b"b*" | b"f" | b"F" | b"f*", ..) => {
                let is_filled = matches!(operator[0], b'f' | b'F');
                let room = MAX_MARKS.saturating_sub(self.marks.edges.len());
                for part in self.path.drain(..).take(room) {
                    self.marks.outline(&part, is_filled);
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

    /// Runs an operator that moves the text or all else, or sets the spacing.
    fn place(&mut self, operator: &[u8], numbers: &[f32]) {
        self.line = match (operator, numbers) {
            (b"BT", _) => Matrix::default(),
            (b"Tm", &[a, b, c, d, e, f]) => Matrix([a, b, c, d, e, f]),
            (b"Td", &[x, y]) => Matrix::shift(x, y).then(self.line),
            (b"TD", &[x, y]) => {
                self.leading = -y;
                Matrix::shift(x, y).then(self.line)
            }
            (b"T*", _) => Matrix::shift(0.0, -self.leading).then(self.line),
            (b"cm", &[a, b, c, d, e, f]) => {
                return self.matrix = Matrix([a, b, c, d, e, f]).then(self.matrix);
            }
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
