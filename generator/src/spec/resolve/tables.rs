//! Tables: those that a spec names, and those derived for `one_of` and `source(kind).last`.

use super::value::{Typed, Val, parse};
use super::{Res, Resolver, Scope};
use crate::analysis::narrow;
use crate::report::Finding;
use crate::spec::syntax::{Ast, Step};
use crate::spec::yaml::Node;
use od_model::{Column, Expr, Pattern, Row, Span, Table};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

const MAX_ROWS: usize = 1000;

type Set = Vec<RangeInclusive<i128>>;

/// A named table. Columns that hold lists are kept apart, as the model has only single cells.
pub(super) struct Compiled {
    /// A position in the device's tables.
    id: usize,
    node: Node,
    /// For each column of lists: its name, and the list in each row.
    lists: Vec<(String, Vec<Option<Set>>)>,
}

/// What a derived table was made for.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Derived {
    Choices(usize, Vec<Option<Set>>),
    SourceNumbers,
}

/// The values that each row of a table allows, and the keys that select the row.
pub(super) struct Choices {
    pub(super) table: usize,
    pub(super) keys: Vec<Expr>,
    pub(super) sets: Vec<Option<Set>>,
}

impl Resolver<'_> {
    pub(super) fn compile_unused_tables(&self) {
        for (group, defined) in self
            .groups
            .iter()
            .enumerate()
            .filter(|(_, group)| group.channels != Some(0))
        {
            for (name, _) in defined.node.pairs_of("tables") {
                let found = self.table(
                    name.key(),
                    Scope {
                        group,
                        ..Scope::default()
                    },
                );
                self.take(found.transpose());
            }
        }
    }

    /// The table of this name in the scope's group, else the device's, and the scope of its keys.
    fn table<'s>(&self, name: &str, scope: Scope<'s>) -> Option<Res<(Rc<Compiled>, Scope<'s>)>> {
        let find = |group: usize| Some((group, self.groups.get(group)?.tables.get(name)?));
        let (group, node) = find(scope.group).or_else(|| find(0))?;
        let scope = Scope {
            group,
            object: None,
            ..scope
        };
        let key = (group, name.to_owned());
        if let Some(compiled) = self.named_tables.borrow().get(&key) {
            return Some(Ok((compiled.clone(), scope)));
        }
        Some(
            self.compile_table(group, name, node)
                .map(Rc::new)
                .map(|compiled| {
                    self.named_tables.borrow_mut().insert(key, compiled.clone());
                    (compiled, scope)
                }),
        )
    }

    fn compile_table(&self, group: usize, name: &str, node: &Node) -> Res<Compiled> {
        let scope = Scope {
            group,
            ..Scope::default()
        };
        let first = Scope {
            n: self.groups[group].channels.map(|_| 1),
            i: Some(1),
            ..scope
        };
        let mut keys = Vec::new();
        for (name, key) in node.require("keys")?.pairs() {
            keys.push(Column {
                name: name.key().to_owned(),
                enumeration: self.compile(key, first, None)?.enumeration,
            });
        }
        let columns = node
            .require("columns")?
            .items()
            .iter()
            .map(|column| self.column(column, scope))
            .collect::<Res<Vec<_>>>()?;
        let written = self.written_rows(node, keys.len(), &columns)?;
        self.spend(written.len() * (keys.len() + columns.len()), node)?;
        let is_list = |cell: &Option<&Node>| cell.is_some_and(|cell| cell.as_list().is_some());
        let (list_columns, columns): (Vec<_>, Vec<_>) = columns
            .into_iter()
            .enumerate()
            .partition(|(at, _)| written.iter().any(|(_, _, cells)| is_list(&cells[*at])));

        let mut rows = Vec::new();
        for (span, patterns, cells) in &written {
            let pattern = |at: usize| {
                patterns.get(at).map_or(Ok(Vec::new()), |node| {
                    self.pattern(node, scope, keys[at].enumeration)
                })
            };
            let cell = |(at, column): &(usize, Column)| match cells[*at] {
                Some(cell) => Ok((
                    Some(self.cell_value(cell, scope, column.enumeration)?),
                    cell.span,
                )),
                None => Ok((None, *span)),
            };
            rows.push(Row {
                keys: (0..keys.len()).map(pattern).collect::<Res<_>>()?,
                cells: columns.iter().map(cell).collect::<Res<_>>()?,
                span: *span,
            });
        }
        let mut lists = Vec::new();
        for (at, column) in list_columns {
            let set = |(_, _, cells): &WrittenRow<'_>| {
                cells[at]
                    .map(|cell| self.set(cell, scope, column.enumeration))
                    .transpose()
            };
            lists.push((
                column.name.clone(),
                written.iter().map(set).collect::<Res<_>>()?,
            ));
        }
        let name = if group == 0 {
            name.to_owned()
        } else {
            format!("{}.{name}", self.groups[group].name)
        };
        let columns = columns.into_iter().map(|(_, column)| column).collect();
        Ok(Compiled {
            id: self.add_table(Table {
                name,
                keys,
                columns,
                rows,
                span: node.span,
            }),
            node: node.clone(),
            lists,
        })
    }

    fn add_table(&self, table: Table) -> usize {
        let mut tables = self.tables.borrow_mut();
        tables.push(table);
        tables.len() - 1
    }

    fn column(&self, node: &Node, scope: Scope<'_>) -> Res<Column> {
        match node.all_pairs() {
            [(name, kind)] => Ok(Column {
                name: name.key().to_owned(),
                enumeration: self.type_of(kind, scope)?.enumeration,
            }),
            _ => Ok(Column {
                name: node.text()?.to_owned(),
                enumeration: None,
            }),
        }
    }

    fn written_rows<'n>(
        &self,
        table: &'n Node,
        keys: usize,
        columns: &[Column],
    ) -> Res<Vec<WrittenRow<'n>>> {
        let names = || columns.iter().map(|column| column.name.as_str());
        if let Some((at, name)) = names()
            .enumerate()
            .find(|(at, name)| names().take(*at).any(|other| other == *name))
        {
            return Err(table.items_of("columns")[at]
                .error("duplicate-name", format!("there are two columns `{name}`")));
        }
        let mut rows = Vec::new();
        for row in table.require("rows")?.items() {
            if row.items().len() != keys + columns.len() {
                let message = format!(
                    "this row has {} values, for {keys} keys and {} columns",
                    row.items().len(),
                    columns.len()
                );
                return Err(row.error("wrong-length", message));
            } else if rows.len() == MAX_ROWS {
                return Err(row.error("limit", format!("a table has at most {MAX_ROWS} rows")));
            }
            let (patterns, cells) = row.items().split_at(keys);
            rows.push((
                row.span,
                patterns,
                cells
                    .iter()
                    .map(|cell| Some(cell).filter(|cell| !cell.is_null()))
                    .collect(),
            ));
        }
        if let Some(otherwise) = table.get("otherwise") {
            if let Some((name, _)) = otherwise
                .pairs()
                .find(|(name, _)| names().all(|known| known != name.key()))
            {
                return Err(no_column(name.key(), name, names()));
            }
            rows.push((
                otherwise.span,
                &[],
                names().map(|name| otherwise.get(name)).collect(),
            ));
        }
        Ok(rows)
    }

    fn pattern(&self, node: &Node, scope: Scope<'_>, hint: Option<usize>) -> Res<Pattern> {
        if node.as_str() == Some("any")
            && hint.is_none_or(|hint| self.member(hint, "any").is_none())
        {
            return Ok(Vec::new());
        }
        Ok(pattern(&self.set(node, scope, hint)?))
    }

    fn cell_value(&self, cell: &Node, scope: Scope<'_>, hint: Option<usize>) -> Res<i64> {
        i64::try_from(self.constant(cell, scope, hint)?)
            .map_err(|_| cell.expected("a number that fits i64"))
    }

    fn table_keys(&self, table: &Compiled, scope: Scope<'_>) -> Res<Vec<Expr>> {
        table
            .node
            .pairs_of("keys")
            .map(|(_, key)| self.expr(key, scope, None))
            .collect()
    }

    /// The row that constant keys select; `None` if a key is not constant.
    fn constant_row(&self, table: usize, keys: &[Expr]) -> Option<Option<usize>> {
        let values: Vec<i64> = keys
            .iter()
            .map(|key| {
                if let Expr::Int(value) = key {
                    Some(*value)
                } else {
                    None
                }
            })
            .collect::<Option<_>>()?;
        Some(
            self.tables.borrow()[table]
                .rows
                .iter()
                .position(|row| row.matches(&values)),
        )
    }

    /// `table.column`; `None` if there is no such table.
    pub(super) fn cell(
        &self,
        table: &str,
        column: &str,
        at: &Node,
        scope: Scope<'_>,
    ) -> Option<Res<Typed>> {
        Some(self.table(table, scope)?.and_then(|(compiled, scope)| {
            let keys = self.table_keys(&compiled, scope)?;
            let tables = self.tables.borrow();
            let table = &tables[compiled.id];
            let Some(position) = table.columns.iter().position(|known| known.name == column) else {
                if compiled.lists.iter().any(|(name, _)| name == column) {
                    return Err(at.error(
                        "bad-expression",
                        format!("`{column}` holds lists, which only `one_of` takes"),
                    ));
                }
                return Err(no_column(
                    column,
                    at,
                    table.columns.iter().map(|column| column.name.as_str()),
                ));
            };
            let val = match self.constant_row(compiled.id, &keys) {
                Some(Some(row)) => table.rows[row].cells[position]
                    .0
                    .map_or(Val::Nothing, |cell| Val::Int(cell.into())),
                _ => Val::Expr(Expr::Cell {
                    table: compiled.id,
                    column: position,
                    keys,
                }),
            };
            Ok(Typed {
                val,
                enumeration: table.columns[position].enumeration,
                real: false,
            })
        }))
    }

    /// The column of lists that a `one_of` names, if it names a table.
    pub(super) fn choices(&self, node: &Node, scope: Scope<'_>) -> Res<Option<Choices>> {
        let Some(Ast::Path(steps)) = node.as_str().map(|_| parse(node)).transpose()? else {
            return Ok(None);
        };
        let [
            Step {
                name: table,
                pick: None,
            },
            Step {
                name: column,
                pick: None,
            },
        ] = steps[..]
        else {
            return Ok(None);
        };
        let Some((compiled, scope)) = self.table(table, scope).transpose()? else {
            return Ok(None);
        };
        let Some((_, sets)) = compiled.lists.iter().find(|(name, _)| name == column) else {
            let finding = at_column(column, node, "with lists");
            return Err(finding
                .suggest(column, compiled.lists.iter().map(|(name, _)| name.as_str()))
                .into());
        };
        Ok(Some(Choices {
            table: compiled.id,
            keys: self.table_keys(&compiled, scope)?,
            sets: sets.clone(),
        }))
    }

    /// What constant keys allow; `None` if their row has no list.
    pub(super) fn constant_choice(&self, choices: &Choices, at: &Node) -> Res<Option<Set>> {
        let row = self.constant_row(choices.table, &choices.keys).flatten();
        Ok(choices.sets
            [row.ok_or_else(|| at.error("missing-row", "the table has no row for this channel"))?]
        .clone())
    }

    /// A lookup that gives 0 for a written value that its row does not allow.
    pub(super) fn choice_test(&self, choices: &Choices) -> Expr {
        let mut derived = self.derived_tables.borrow_mut();
        let table = *derived
            .entry(Derived::Choices(choices.table, choices.sets.clone()))
            .or_insert_with(|| {
                let named = self.tables.borrow()[choices.table].clone();
                let mut rows = Vec::new();
                for (row, set) in named.rows.iter().zip(&choices.sets) {
                    let extend = |last: Pattern, cell| Row {
                        keys: [&row.keys[..], &[last]].concat(),
                        cells: vec![(Some(cell), row.span)],
                        span: row.span,
                    };
                    rows.extend(set.iter().map(|set| extend(pattern(set), 1)));
                    rows.push(extend(Vec::new(), set.is_none().into()));
                }
                let keys = named.keys.into_iter().chain([heading("value")]).collect();
                self.add_table(Table {
                    name: String::new(),
                    keys,
                    columns: vec![heading("allowed")],
                    rows,
                    span: named.span,
                })
            });
        Expr::Cell {
            table,
            column: 0,
            keys: [&choices.keys[..], &[Expr::Written]].concat(),
        }
    }

    /// The first or last number of a kind of source; nothing for a kind that has none.
    pub(super) fn source_numbers(&self, kind: Expr, last: bool, at: &Node) -> Typed {
        let mut derived = self.derived_tables.borrow_mut();
        let table = *derived.entry(Derived::SourceNumbers).or_insert_with(|| {
            let mut ends = BTreeMap::new();
            for source in &self.device.sources {
                let (first, last) = ends
                    .entry(i64::from(source.kind))
                    .or_insert((source.number, source.number));
                (*first, *last) = (source.number.min(*first), source.number.max(*last));
            }
            let row = |key: Pattern, ends: [Option<u8>; 2]| Row {
                keys: vec![key],
                cells: ends.map(|end| (end.map(i64::from), at.span)).into(),
                span: at.span,
            };
            let rows = ends
                .into_iter()
                .map(|(kind, ends)| row(vec![kind..=kind], [Some(ends.0), Some(ends.1)]))
                .chain([row(Vec::new(), [None; 2])])
                .collect();
            self.add_table(Table {
                name: String::new(),
                keys: vec![heading("kind")],
                columns: vec![heading("first"), heading("last")],
                rows,
                span: at.span,
            })
        });
        Val::Expr(Expr::Cell {
            table,
            column: last.into(),
            keys: vec![kind],
        })
        .into()
    }
}

/// A row's place, the patterns that it gives, and a cell for each column.
type WrittenRow<'a> = (Span, &'a [Node], Vec<Option<&'a Node>>);

fn heading(name: &str) -> Column {
    Column {
        name: name.to_owned(),
        enumeration: None,
    }
}

fn pattern(set: &Set) -> Pattern {
    set.iter()
        .map(|range| narrow(*range.start())..=narrow(*range.end()))
        .collect()
}

fn at_column(column: &str, at: &Node, kind: &str) -> Finding {
    Finding::error(
        "unknown-name",
        at.span,
        format!("the table has no column `{column}` {kind}").trim_end(),
    )
}

fn no_column<'a>(column: &str, at: &Node, known: impl Iterator<Item = &'a str>) -> Box<Finding> {
    at_column(column, at, "").suggest(column, known).into()
}
