//! The bound function blocks, and the struct that owns their state.

use super::api::{Api, Part};
use super::handles;
use super::layout::{braced, indented, spaced};
use super::names::foreign_field;
use crate::report::Finding;
use indoc::{formatdoc, indoc};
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
    let mut items = vec![state(api, &blocks)];
    for bound in &blocks {
        items.push(constant(api, bound)?);
    }
    Ok(spaced(items))
}

/// The struct literal of a block.
fn constant(api: &Api<'_>, bound: &Bound<'_>) -> Result<String, Box<Finding>> {
    let Block { bindings, span, .. } = bound.block;
    let path = bound.block.rust_type();
    let mut fields = String::new();
    for ((name, _), handle) in bindings.iter().zip(api.lowered.bindings(bound.group)) {
        let name = foreign_field(name).ok_or_else(|| {
            Finding::error("bad-name", *span, format!("`{name}` is not valid in Rust"))
        })?;
        fields += &format!("{name}: {}", handles::line(api, handle));
    }
    let mut literal = format!("{path} {{\n{}}}", indented(&fields));
    // The macro fills in the fields that a block of od-blocks has gained since the spec was written.
    if path.trim_start_matches("::").starts_with("od_blocks::") {
        literal = format!("od_blocks::bind!({literal})");
    }
    Ok(format!("const {}: {path} = {literal};\n", bound.constant))
}

/// The struct of the blocks' state, and its methods.
fn state(api: &Api<'_>, blocks: &[Bound<'_>]) -> String {
    let each = |line: &dyn Fn(&Bound<'_>) -> String| blocks.iter().map(line).collect::<String>();
    let channels: usize = blocks.iter().map(|bound| bound.channels).sum();
    let (sources, bytes) = (api.device.sources.len(), channels.div_ceil(8));
    // No name from a spec starts with an underscore here, so none can clash with the last field.
    let fields = each(&|Bound {
                            field,
                            block,
                            channels,
                            ..
                        }| {
        format!(
            "{field}: [od_runtime::block::Channel<<{} as od_runtime::block::Block>::State>; {channels}],\n",
            block.rust_type()
        )
    }) + &format!("_schedule: od_runtime::block::Schedule<{sources}, {bytes}>,\n");
    let unstarted = each(&|Bound {
                               field, channels, ..
                           }| {
        format!("{field}: [const {{ od_runtime::block::Channel::Unstarted }}; {channels}],\n")
    }) + "_schedule: od_runtime::block::Schedule::NEW,\n";
    let rounds =
        each(&|Bound {
                   field, constant, ..
               }| format!("round.configure(&{constant}, &mut self.{field});\n"));
    let resets = each(&|Bound { field, .. }| {
        format!("od_runtime::block::Channel::reset(&mut self.{field});\n")
    });
    let ticks = each(&|Bound {
                           field, constant, ..
                       }| {
        format!("od_runtime::block::Channel::tick(&{constant}, &mut self.{field}, context);\n")
    });
    let reactions = each(&|Bound {
                               field, constant, ..
                           }| {
        format!(
            "od_runtime::block::Channel::react(&{constant}, &mut self.{field}, context, prompt);\n"
        )
    });
    let reacts = each(&|Bound { block, .. }| {
        format!(
            "\n    | <{} as od_runtime::block::Block>::REACTS",
            block.rust_type()
        )
    });
    let methods = formatdoc! {"
        /// Blocks that have not run yet. They are all zeros, so a static of them takes no flash.
        pub const fn new() -> Self {{
        {unstarted}}}

        #[inline(never)]
        fn round(&mut self, all: bool, changed: bool, context: &mut Context<'_>) {{
            self._schedule.round(all, changed, context, |round| {{
        {rounds}    }});
        }}
    ", unstarted = indented(&braced("Self", &unstarted)), rounds = indented(&indented(&rounds))};
    let configure = indoc! {"
        fn configure(&mut self, context: &mut Context<'_>) {
            self.round(true, true, context);
        }

        fn follow_settings(&mut self, changed: bool, context: &mut Context<'_>) {
            if self._schedule.needs_round(changed, context) {
                self.round(false, changed, context);
            }
        }
    "};
    let trait_items = [
        format!(
            "const REACT: bool ={};\n",
            reacts.replacen("\n    |", "", 1)
        ),
        braced("fn reset(&mut self)", &resets),
        configure.to_owned(),
        braced("fn tick(&mut self, context: &mut Context<'_>)", &ticks),
        braced(
            "fn react(&mut self, context: &mut Context<'_>, prompt: od_runtime::block::Prompt)",
            &reactions,
        ),
    ];
    spaced([
        "use od_runtime::block::Context;\n".to_owned(),
        braced(
            "/// The state of all function blocks, in the order in which they run.\npub struct Blocks",
            &fields,
        ),
        braced("impl Blocks", &methods),
        braced(
            "impl Default for Blocks",
            &braced("fn default() -> Self", "Self::new()\n"),
        ),
        braced(
            "impl od_runtime::block::Blocks for Blocks",
            &spaced(trait_items),
        ),
    ])
}
