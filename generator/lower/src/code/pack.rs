//! Turns programs into bytes. An expression that occurs often enough is stored once, and called.

use super::draft::Step;
use super::share::{Programs, Readings};
use super::{narrow, varint};
use crate::Error;
use od_runtime::tables::code::op;
use std::collections::HashMap;

/// The bytes of an offset in [`Packed::shared`].
const OFFSET: usize = 2;

/// The fields of the runtime's tables that have these names.
#[derive(Debug)]
pub struct Packed {
    pub code: Vec<u8>,
    pub programs: Vec<u16>,
    pub shared: Vec<u16>,
}

/// An expression, or a section if it has no `head`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    head: Vec<u8>,
    operands: Vec<usize>,
}

/// All programs, with equal parts as one node. A node comes after its operands.
#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
    known: HashMap<Node, usize>,
    uses: Vec<usize>,
}

impl Graph {
    /// Takes a step and its operands.
    fn add(
        &mut self,
        step: Step,
        steps: &mut impl Iterator<Item = Step>,
        numbers: &mut impl Iterator<Item = (i64, bool)>,
    ) -> usize {
        let (head, count) = encode(step, numbers);
        let operand = |_| Some(self.add(steps.next()?, steps, numbers));
        let operands = (0..count).filter_map(operand).collect();
        let node = Node { head, operands };
        if let Some(&known) = self.known.get(&node) {
            return known;
        }
        for &operand in &node.operands {
            self.uses[operand] += usize::from(!self.must_be_spelt(&node, operand));
        }
        self.known.insert(node.clone(), self.nodes.len());
        self.nodes.push(node);
        self.uses.push(0);
        self.nodes.len() - 1
    }

    /// Whether an operand must be written out, and not called. The runtime looks for the entry or the bit
    /// at the start of a section without evaluating it: that is a rule's target, or a source's value.
    fn must_be_spelt(&self, parent: &Node, operand: usize) -> bool {
        parent.head.is_empty()
            && matches!(
                self.nodes[operand].head[0],
                op::ENTRY..=op::LAST_ENTRY | op::BIT
            )
    }
}

/// The bytes that start a step, and the number of its operands.
fn encode(step: Step, numbers: &mut impl Iterator<Item = (i64, bool)>) -> (Vec<u8>, usize) {
    let mut next = || numbers.next().unwrap_or_default();
    let mut address = |start: &[u8]| {
        let ((index, relative_index), (sub, relative_sub)) = (next(), next());
        let mode = op::ENTRY
            | (u8::from(relative_index) * op::RELATIVE_INDEX)
            | (u8::from(relative_sub) * op::RELATIVE_SUB);
        [start, &[mode], &(index as u16).to_le_bytes(), &[sub as u8]].concat()
    };
    match step {
        Step::Entry => (address(&[]), 0),
        Step::Bit => (address(&[op::BIT]), 1),
        Step::Fold { operator, more } => (address(&[op::FOLD, operator, more]), 0),
        Step::Int => (int(next()), 0),
        Step::Real(bits) => ([&[op::REAL], &bits.to_le_bytes()[..]].concat(), 0),
        Step::Cell { rows, column, keys } => {
            let ([a, b], [c, d]) = (rows.to_le_bytes(), column.to_le_bytes());
            (vec![op::CELL, a, b, c, d], keys)
        }
        Step::Source(part) => (vec![op::SOURCE, part], 2),
        Step::Operator { code, operands } => (vec![code], operands),
        Step::Section { operands } => (Vec::new(), operands),
    }
}

fn int((value, relative): (i64, bool)) -> Vec<u8> {
    let mut bytes = match u8::try_from(value) {
        _ if relative => vec![op::RELATIVE_INT],
        Ok(small) if small < op::SHARED - op::SMALL => return vec![op::SMALL + small],
        _ => vec![op::INT],
    };
    varint(&mut bytes, value);
    bytes
}

/// Appends the programs to the data.
pub fn pack(data: Vec<u8>, programs: &Programs) -> Result<Packed, Error> {
    let mut graph = Graph::default();
    let mut roots = Vec::new();
    for program in &programs.all {
        let mut steps = program.steps.iter().copied();
        let mut numbers = program.numbers.iter().copied().map(Readings::chosen);
        let mut own = Vec::new();
        while let Some(step) = steps.next() {
            own.push(graph.add(step, &mut steps, &mut numbers));
        }
        roots.push(own);
    }

    let (mut code, mut shared) = (data, Vec::new());
    // The bytes of each node, and the opcode that calls it.
    let mut written: Vec<(Vec<u8>, Option<u8>)> = Vec::new();
    for (node, &uses) in graph.nodes.iter().zip(&graph.uses) {
        let mut bytes = node.head.clone();
        for &operand in &node.operands {
            match &written[operand] {
                (_, Some(call)) if !graph.must_be_spelt(node, operand) => bytes.push(*call),
                (spelt, _) => bytes.extend(spelt),
            }
        }
        if node.head.is_empty() {
            let body = std::mem::take(&mut bytes);
            varint(&mut bytes, body.len() as i64);
            bytes.extend(body);
        }
        let pays = uses * (bytes.len() - 1) > bytes.len() + OFFSET;
        let call = u8::try_from(usize::from(op::SHARED) + shared.len()).ok();
        let call = call.zip(u16::try_from(code.len()).ok()).filter(|_| pays);
        if let Some((_, offset)) = call {
            shared.push(offset);
            code.extend(&bytes);
        }
        written.push((bytes, call.map(|(call, _)| call)));
    }

    let mut offsets = Vec::new();
    for (roots, program) in roots.iter().zip(&programs.all) {
        if let [root] = roots[..]
            && let Some(call) = written[root].1
        {
            offsets.push(shared[usize::from(call - op::SHARED)]);
        } else {
            offsets.push(narrow(code.len(), program.span)?);
            code.extend(roots.iter().flat_map(|&root| &written[root].0));
        }
    }
    Ok(Packed {
        code,
        programs: offsets,
        shared,
    })
}
