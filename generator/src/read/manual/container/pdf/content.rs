//! Runs a page's drawing operators, and notes where words and straight lines land.

use super::MAX_STREAM;
use super::font::Font;
use lopdf::content::{Content, Operation};
use lopdf::{Dictionary, Document, Object, ObjectId};
use std::collections::HashMap;
use std::error::Error;
use std::rc::Rc;

/// How deep forms may be nested.
const MAX_DEPTH: usize = 4;
/// The most words, and the most lines, that are kept of one page.
const MAX_MARKS: usize = 20_000;

/// Text without blanks. Coordinates grow to the right and downwards.
pub(super) struct Word {
    pub(super) text: String,
    pub(super) left: f32,
    pub(super) right: f32,
    pub(super) baseline: f32,
    pub(super) size: f32,
}

/// A horizontal or vertical line: where it is across its direction, and its ends along it.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub(super) at: f32,
    pub(super) from: f32,
    pub(super) to: f32,
}

/// What is on a page.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) words: Vec<Word>,
    pub(super) horizontal: Vec<Rule>,
    pub(super) vertical: Vec<Rule>,
    pub(super) has_image: bool,
    pub(super) garbled: bool,
}

type Point = (f32, f32);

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
    /// The straight pieces of the path that is being built, and whether each edges a broad area.
    path: Vec<(Point, Point, bool)>,
    pen: Point,
}

impl<'a> Painter<'a> {
    pub(super) fn new(document: &'a Document, file_size: usize) -> Self {
        let (fonts, marks, path, pen) = Default::default();
        Self {
            document,
            fonts,
            fuel: 2 * MAX_STREAM + 40 * file_size,
            marks,
            path,
            pen,
        }
    }

    pub(super) fn page(&mut self, id: ObjectId) -> Result<Marks, Box<dyn Error>> {
        let document = self.document;
        let parent =
            |node: &&'a Dictionary| node.get_deref(b"Parent", document).ok()?.as_dict().ok();
        let tree = std::iter::successors(document.get_dictionary(id).ok(), parent).take(64);
        let inherited = |key: &[u8]| {
            tree.clone()
                .find_map(|node| node.get_deref(key, document).ok())
        };
        let turn = inherited(b"Rotate")
            .and_then(|angle| angle.as_i64().ok())
            .unwrap_or(0);
        let state = State {
            matrix: Matrix(match turn.rem_euclid(360) {
                90 => [0.0, 1.0, 1.0, 0.0, 0.0, 0.0],
                180 => [-1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
                270 => [0.0, -1.0, -1.0, 0.0, 0.0, 0.0],
                _ => [1.0, 0.0, 0.0, -1.0, 0.0, 0.0],
            }),
            text: Matrix::IDENTITY,
            line: Matrix::IDENTITY,
            font: None,
            size: 0.0,
            leading: 0.0,
            letter_spacing: 0.0,
            word_spacing: 0.0,
            stretch: 1.0,
            rise: 0.0,
        };
        let content = document.get_page_content_with_limit(id, MAX_STREAM)?;
        self.run(
            &content,
            inherited(b"Resources").and_then(|own| own.as_dict().ok()),
            state,
            0,
        )?;
        Ok(std::mem::take(&mut self.marks))
    }

    fn run(
        &mut self,
        content: &[u8],
        resources: Option<&'a Dictionary>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), Box<dyn Error>> {
        let fuel = self.fuel.checked_sub(content.len() + 256);
        self.fuel = fuel.ok_or("its pages unpack to more than the limit of 40 times its size")?;
        let document = self.document;
        let resource = |kind: &[u8], name: &Object| {
            let group = resources?.get_deref(kind, document).ok()?.as_dict().ok()?;
            group.get_deref(name.as_name().ok()?, document).ok()
        };
        let mut saved = Vec::new();
        for Operation { operator, operands } in &Content::decode(content)?.operations {
            let numbers: Vec<f32> = operands
                .iter()
                .filter_map(|operand| operand.as_float().ok())
                .collect();
            match (operator.as_str(), &operands[..], &numbers[..]) {
                ("q", ..) => saved.push(state.clone()),
                ("Q", ..) => state = saved.pop().unwrap_or(state),
                ("cm", _, &[a, b, c, d, e, f]) => {
                    state.matrix = Matrix([a, b, c, d, e, f]).then(state.matrix)
                }
                ("Tf", [name, _], &[size]) => {
                    let font = resource(b"Font", name).and_then(|font| font.as_dict().ok());
                    let load = |font| {
                        self.fonts
                            .entry(std::ptr::from_ref(font))
                            .or_insert_with(|| Font::new(font, document).into())
                            .clone()
                    };
                    (state.font, state.size) = (font.map(load), size);
                }
                ("Tj" | "TJ" | "'" | "\"", [.., shown], _) => {
                    if !operator.starts_with('T') {
                        state.place("T*", &[]);
                    }
                    self.show(&mut state, shown);
                }
                ("Do", [name], _) => {
                    if let Some(stream) =
                        resource(b"XObject", name).and_then(|object| object.as_stream().ok())
                    {
                        self.form(stream, resources, state.clone(), depth)?;
                    }
                }
                ("BI", ..) => self.marks.has_image = true,
                (operator, ..) if operator.contains('T') => state.place(operator, &numbers),
                (operator, ..) => self.draw(operator, &numbers, state.matrix),
            }
        }
        Ok(())
    }

    fn form(
        &mut self,
        stream: &'a lopdf::Stream,
        outer: Option<&'a Dictionary>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), Box<dyn Error>> {
        let get = |key: &[u8]| stream.dict.get_deref(key, self.document).ok();
        if get(b"Subtype").and_then(|kind| kind.as_name().ok()) != Some(b"Form")
            || depth == MAX_DEPTH
        {
            self.marks.has_image = true;
            return Ok(());
        }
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
        self.run(
            &stream.get_plain_content_with_limit(MAX_STREAM)?,
            resources,
            state,
            depth + 1,
        )
    }

    fn show(&mut self, state: &mut State<'a>, shown: &Object) {
        let Some(font) = state.font.clone() else {
            return;
        };
        for piece in shown
            .as_array()
            .map_or(std::slice::from_ref(shown), Vec::as_slice)
        {
            if let Ok(kerning) = piece.as_float() {
                state.advance(-kerning / 1000.0 * state.size);
            }
            for code in piece.as_str().unwrap_or_default().chunks(font.code_size) {
                let text = font.text(code);
                self.marks.garbled |= text.is_none();
                let text = text.unwrap_or_default();
                let width = if text == "\t" { 2.0 } else { font.width(code) } * state.size;
                if !text.trim().is_empty() {
                    self.glyph(&text, width, state);
                }
                let blank = if code == b" " {
                    state.word_spacing
                } else {
                    0.0
                };
                state.advance(width + state.letter_spacing + blank);
            }
        }
    }

    fn glyph(&mut self, text: &str, width: f32, state: &State<'_>) {
        let matrix = Matrix::shift(0.0, state.rise)
            .then(state.text)
            .then(state.matrix);
        let ((left, baseline), (right, end)) = (
            matrix.apply(0.0, 0.0),
            matrix.apply(width * state.stretch, 0.0),
        );
        let size = (matrix.apply(0.0, state.size).1 - baseline).abs();
        // Text at an angle is a watermark or a note in the margin.
        if !(left <= right
            && (end - baseline).abs() <= 0.1 * size
            && (left + right + size).is_finite())
        {
            return;
        }
        let room = self.marks.words.len() < MAX_MARKS;
        match self.marks.words.last_mut() {
            Some(word)
                if (baseline - word.baseline).abs() < 0.1 * size
                    && (-0.3 * size..0.15 * size).contains(&(left - word.right)) =>
            {
                word.text += text;
                word.right = right;
            }
            _ if room => self.marks.words.push(Word {
                text: text.to_owned(),
                left,
                right,
                baseline,
                size,
            }),
            _ => self.marks.garbled = true,
        }
    }

    fn draw(&mut self, operator: &str, numbers: &[f32], matrix: Matrix) {
        match (operator, numbers) {
            ("m", &[x, y]) | ("c" | "v" | "y", &[.., x, y]) => self.pen = matrix.apply(x, y),
            ("l", &[x, y]) => {
                let from = std::mem::replace(&mut self.pen, matrix.apply(x, y));
                self.path.push((from, self.pen, true));
            }
            ("re", &[x, y, width, height]) => {
                let ((left, top), (right, bottom)) =
                    (matrix.apply(x, y), matrix.apply(x + width, y + height));
                let broad = (right - left).abs().min((bottom - top).abs()) > 3.0;
                let corners = [
                    (left, top),
                    (right, top),
                    (right, bottom),
                    (left, bottom),
                    (left, top),
                ];
                self.path
                    .extend(corners.windows(2).map(|edge| (edge[0], edge[1], broad)));
            }
            ("S" | "s" | "B" | "B*" | "b" | "b*" | "f" | "F" | "f*" | "n", _) => {
                // A filled area is a line only if it is thin; otherwise it is shading.
                let stroked = !operator.starts_with(['f', 'F']);
                for (from, to, broad) in std::mem::take(&mut self.path) {
                    if operator != "n" && (stroked || !broad) {
                        self.rule(from, to);
                    }
                }
            }
            _ => {}
        }
    }

    fn rule(&mut self, from: Point, to: Point) {
        let rule = |at, a: f32, b: f32| Rule {
            at,
            from: a.min(b),
            to: a.max(b),
        };
        let (list, rule) = match ((to.0 - from.0).abs(), (to.1 - from.1).abs()) {
            (3.0.., ..1.0) => (&mut self.marks.horizontal, rule(from.1, from.0, to.0)),
            (..1.0, 3.0..) => (&mut self.marks.vertical, rule(from.0, from.1, to.1)),
            _ => return,
        };
        if list.len() < MAX_MARKS {
            list.push(rule);
        }
    }
}

impl State<'_> {
    fn advance(&mut self, distance: f32) {
        self.text = Matrix::shift(distance * self.stretch, 0.0).then(self.text);
    }

    /// Runs an operator that moves the text or sets its spacing.
    fn place(&mut self, operator: &str, numbers: &[f32]) {
        self.line = match (operator, numbers) {
            ("BT", _) => Matrix::IDENTITY,
            ("Tm", &[a, b, c, d, e, f]) => Matrix([a, b, c, d, e, f]),
            ("Td", &[x, y]) => Matrix::shift(x, y).then(self.line),
            ("TD", &[x, y]) => {
                self.leading = -y;
                Matrix::shift(x, y).then(self.line)
            }
            ("T*", _) => Matrix::shift(0.0, -self.leading).then(self.line),
            ("TL", &[leading]) => return self.leading = leading,
            ("Tc", &[spacing]) => return self.letter_spacing = spacing,
            ("Tw", &[spacing]) => return self.word_spacing = spacing,
            ("Ts", &[rise]) => return self.rise = rise,
            ("Tz", &[percent]) => return self.stretch = percent / 100.0,
            _ => return,
        };
        self.text = self.line;
    }
}
