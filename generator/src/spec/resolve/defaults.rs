//! Defaults that follow from other defaults (write semantics, 5).

use super::Resolver;
use super::entry::Given;
use super::value::Val;
use crate::ordering::Precedence;
use crate::report::Finding;
use od_model::{Address, Device, Expr, Outcome, Span, Value};
use std::collections::{HashMap, HashSet};

/// How often defaults that read each other are worked out again before they count as circular.
const MAX_ROUNDS: usize = 32;

/// One way for an entry to get its default.
struct Recipe {
    target: Address,
    value: Expr,
    when: Option<Expr>,
    span: Span,
}

impl Resolver<'_> {
    /// The defaults that are written as expressions over entries. To be called while names still resolve.
    pub(super) fn computed_defaults(&self) -> HashMap<Address, (Expr, Span)> {
        let mut computed = HashMap::new();
        for (address, draft) in &self.drafts {
            let Some(entry) = self
                .entry(*address)
                .filter(|entry| entry.default.is_none() && entry.data_type.size().is_some())
            else {
                continue;
            };
            if let Ok(Given::Value(node, _)) = self.given(draft, "default")
                && let Ok(Val::Expr(expr)) = self
                    .value_for(*address, entry, node, draft.scope())
                    .map(|typed| typed.val)
            {
                computed.insert(*address, (expr, node.span));
            }
        }
        computed
    }

    pub(super) fn derive_defaults(&mut self, computed: HashMap<Address, (Expr, Span)>) {
        let device = &self.device;
        // What a command moves about is process data, which has no default to inherit.
        let is_command = |address| device.entry(address).is_some_and(|entry| entry.command);
        let open = |address: &Address| {
            !computed.contains_key(address)
                && device
                    .entry(*address)
                    .is_some_and(|entry| entry.default.is_none())
        };
        let mut recipes = Vec::new();
        for rule in device.rules.iter().filter(|rule| {
            !rule
                .triggers
                .iter()
                .all(|trigger| is_command(trigger.entry))
        }) {
            let recipe = |(target, value): &(Address, Expr)| Recipe {
                target: *target,
                value: value.clone(),
                when: rule.when.clone(),
                span: rule.span,
            };
            recipes.extend(
                rule.set
                    .iter()
                    .filter(|(target, _)| open(target))
                    .map(recipe),
            );
        }
        let mut stated: Vec<_> = computed
            .into_iter()
            .map(|(target, (value, span))| Recipe {
                target,
                value,
                when: None,
                span,
            })
            .collect();
        stated.sort_by_key(|recipe| recipe.target);
        let circular = circular(&stated);
        recipes.append(&mut stated);
        let recipes: Vec<_> = order(&recipes).into_iter().map(|at| &recipes[at]).collect();
        if let Some(Some(span)) = (0..MAX_ROUNDS)
            .map(|_| round(&mut self.device, &recipes))
            .try_fold(None, |_, moved| moved.map(Some))
        {
            let finding = Finding::error("name-cycle", span, "this default depends on itself");
            self.findings.get_mut().push(finding);
        } else if let Some(span) = circular {
            self.remark(Finding::warning(
                "name-cycle",
                span,
                "this default depends on itself, so it is worked out starting from 0",
            ));
        }
    }
}

/// Puts each recipe after those for the entries that it reads, so that one round settles a chain of any length.
fn order(recipes: &[Recipe]) -> Vec<usize> {
    let (mut precedence, mut last) = (Precedence::new(recipes.len()), HashMap::new());
    for (at, recipe) in recipes.iter().enumerate() {
        // The recipes for one entry keep their order, so to follow the last is to follow all.
        last.insert(recipe.target, at)
            .into_iter()
            .for_each(|earlier| precedence.require(earlier, at));
    }
    for (at, recipe) in recipes.iter().enumerate() {
        let reads = recipe
            .when
            .iter()
            .chain([&recipe.value])
            .flat_map(Expr::reads);
        let earlier = reads
            .filter(|read| *read != recipe.target)
            .filter_map(|read| last.get(&read));
        earlier.for_each(|earlier| precedence.prefer(*earlier, at));
    }
    precedence.order()
}

/// The place of a default that cannot come after all those that it reads.
fn circular(stated: &[Recipe]) -> Option<Span> {
    let mut open: HashSet<_> = stated.iter().map(|recipe| recipe.target).collect();
    let early = order(stated)
        .into_iter()
        .map(|at| &stated[at])
        .find(|recipe| {
            recipe.value.reads().iter().any(|read| open.contains(read))
                || !open.remove(&recipe.target)
        });
    early.map(|recipe| recipe.span)
}

/// Works out each default once. Returns the place of one that changed.
fn round(device: &mut Device, recipes: &[&Recipe]) -> Option<Span> {
    let before: Vec<_> = recipes
        .iter()
        .map(|recipe| device.initial(recipe.target))
        .collect();
    // A rule whose condition holds at start-up has the say; the others only fill in.
    let mut settled = HashSet::new();
    for recipe in recipes {
        let holds = recipe.when.as_ref().is_none_or(|when| {
            device
                .evaluate_initial(when, None)
                .is_some_and(Outcome::is_true)
        });
        let Some(value) = device
            .evaluate_initial(&recipe.value, None)
            .and_then(Outcome::to_value)
        else {
            continue;
        };
        if !settled.insert(recipe.target) && !holds {
            continue;
        }
        let span = cell_span(device, &recipe.value).unwrap_or(recipe.span);
        if let Some(entry) = device.entry_mut(recipe.target) {
            let as_real = value
                .as_int()
                .filter(|_| entry.data_type.is_real())
                .map(|whole| Value::Real(whole as f64));
            (entry.default, entry.default_span) = (Some(as_real.unwrap_or(value)), span);
        }
    }
    recipes
        .iter()
        .zip(before)
        .find(|(recipe, before)| device.initial(recipe.target) != *before)
        .map(|(recipe, _)| recipe.span)
}

/// The place of the cell that a lookup gives at start-up.
fn cell_span(device: &Device, expr: &Expr) -> Option<Span> {
    let Expr::Cell {
        table,
        column,
        keys,
    } = expr
    else {
        return None;
    };
    let value = |key| {
        if let Outcome::Int(value) = device.evaluate_initial(key, None)? {
            Some(value)
        } else {
            None
        }
    };
    let values: Vec<i64> = keys.iter().map(value).collect::<Option<_>>()?;
    Some(
        device.tables[*table]
            .rows
            .iter()
            .find(|row| row.matches(&values))?
            .cells[*column]
            .1,
    )
}
