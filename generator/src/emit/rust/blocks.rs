//! The bound function blocks, and the struct that owns their state.

use super::api::{Api, Part};
use super::layout::{braced, spaced};
use super::names::foreign_field;
use crate::report::Finding;
use indoc::formatdoc;
use od_model::Block;

/// A part that has a block.
struct Bound<'a> {
    block: &'a Block,
    /// The position of its group.
    group: usize,
    channels: usize,
    /// The names of its state and of its constant.
    field: &'a str,
    constant: String,
}

impl<'a> Bound<'a> {
    fn of(part: &'a Part<'_>) -> Option<Self> {
        let (at, group) = part.group?;
        let field = part.name.as_ref().map_or("device", |name| &name.snake);
        Some(Self {
            block: group.block.as_ref()?,
            group: at,
            channels: part.channels.unwrap_or(1),
            field,
            constant: format!("{}_BLOCK", field.to_uppercase()),
        })
    }
}

pub(super) fn items(api: &Api<'_>) -> Result<String, Box<Finding>> {
    let blocks: Vec<_> = api.parts.iter().filter_map(Bound::of).collect();
    if blocks.is_empty() {
        return Ok("/// The device has no function blocks.\npub type Blocks = ();\n".to_owned());
    }
    let mut items = vec![state(&blocks)];
    for bound in &blocks {
        items.push(constant(api, bound)?);
    }
    Ok(spaced(items))
}

/// The struct literal of a block.
fn constant(api: &Api<'_>, bound: &Bound<'_>) -> Result<String, Box<Finding>> {
    let Block {
        path,
        bindings,
        span,
        ..
    } = bound.block;
    let mut text = format!("const {}: {path} = {path} {{\n", bound.constant);
    for ((name, _), value) in bindings.iter().zip(api.lowered.bindings(bound.group)) {
        let name = foreign_field(name).ok_or_else(|| {
            Finding::error("bad-name", *span, format!("`{name}` is not valid in Rust"))
        })?;
        let value = value.replace(", tables::Operand::", ",\n        tables::Operand::");
        text += &format!("    {name}: {value},\n");
    }
    Ok(text + "};\n")
}

/// The struct of the blocks' state.
fn state(blocks: &[Bound<'_>]) -> String {
    let each = |line: &dyn Fn(&Bound<'_>) -> String| blocks.iter().map(line).collect::<String>();
    let fields = each(&|bound| {
        let (field, path, channels) = (bound.field, &bound.block.path, bound.channels);
        format!(
            "{field}: [od_runtime::block::Channel<<{path} as od_runtime::block::Block>::State>; {channels}],\n"
        )
    });
    let defaults = each(&|Bound {
                              field, channels, ..
                          }| {
        format!("{field}: [const {{ od_runtime::block::Channel::Unstarted }}; {channels}],\n")
    });
    let resets = each(&|Bound { field, .. }| {
        format!("self.{field}.fill_with(|| od_runtime::block::Channel::Unstarted);\n")
    });
    let step = |method: &str| {
        let calls = each(&|Bound {
                               field, constant, ..
                           }| {
            formatdoc! {"
                for (channel, state) in self.{field}.iter_mut().enumerate() {{
                    {constant}.{method}(channel, state.state(), context);
                }}
            "}
        });
        let head = format!("fn {method}(&mut self, context: &mut Context<'_>)");
        braced(&head, &calls)
    };
    let reset = braced("fn reset(&mut self)", &resets);
    spaced([
        "use od_runtime::block::{Block as _, Context};\n".to_owned(),
        braced(
            "/// The state of all function blocks, in the order in which they run.\npub struct Blocks",
            &fields,
        ),
        braced(
            "impl Blocks",
            &braced(
                "/// Blocks that have not run yet.\npub const fn new() -> Self",
                &braced("Self", &defaults),
            ),
        ),
        braced(
            "impl Default for Blocks",
            &braced("fn default() -> Self", "Self::new()\n"),
        ),
        braced(
            "impl od_runtime::block::Blocks for Blocks",
            &spaced([reset, step("configure"), step("tick")]),
        ),
    ])
}
