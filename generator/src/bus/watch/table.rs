//! The live table that a watch shows on a terminal.

use super::TICK;
use super::event::Event;
use crate::bus::Remote;
use crate::emit::words;
use std::collections::BTreeMap;
use std::io::Write;
use std::time::Instant;

/// Control sequences of a terminal.
const HOME: &str = "\x1b[H";
const CLEAR_LINE: &str = "\x1b[K";
const CLEAR_BELOW: &str = "\x1b[J";

/// The latest frame of one kind.
struct Row {
    name: String,
    parts: Vec<String>,
    count: usize,
    at: Instant,
}

pub(super) struct Table<'a> {
    remote: &'a Remote<'a>,
    /// The heartbeat, the EMCY, the TPDOs and the RPDOs, in this order.
    rows: BTreeMap<(u8, u16), Row>,
    drawn: Option<Instant>,
}

impl<'a> Table<'a> {
    pub(super) fn new(remote: &'a Remote<'a>) -> Self {
        Self {
            remote,
            rows: BTreeMap::new(),
            drawn: None,
        }
    }

    pub(super) fn take(&mut self, event: &Event, at: Instant) {
        let key = match event {
            Event::Heartbeat(_) | Event::Silence(_) => (0, 0),
            Event::Emcy(_) => (1, 0),
            Event::Pdo(pdo) => (if pdo.index >= 0x1800 { 2 } else { 3 }, pdo.index),
        };
        let count = self.rows.get(&key).map_or(0, |row| row.count)
            + usize::from(!matches!(event, Event::Silence(_)));
        let row = Row {
            name: event.name(),
            parts: event.parts(self.remote.device),
            count,
            at,
        };
        self.rows.insert(key, row);
    }

    /// Draws it again, unless that was done a moment ago. The cursor stays visible, so Ctrl-C leaves nothing to repair.
    pub(super) fn draw(&mut self) {
        if self.drawn.is_some_and(|drawn| drawn.elapsed() < TICK) {
            return;
        }
        self.drawn = Some(Instant::now());
        let (name, node) = (
            words::one_line(&self.remote.device.info.name),
            self.remote.node.get(),
        );
        let mut lines = vec![
            format!("{name}, node {node}. Ctrl-C ends this."),
            format!("{:10}{:>8}{:>9}  Latest", "Frame", "Count", "Age"),
        ];
        for Row {
            name,
            parts,
            count,
            at,
        } in self.rows.values()
        {
            let head = format!("{name:10}{count:8}{:7.1} s", at.elapsed().as_secs_f64());
            lines.push(format!(
                "{head}  {}",
                parts.first().map_or("", String::as_str)
            ));
            lines.extend(
                parts
                    .iter()
                    .skip(1)
                    .map(|part| format!("{:1$}  {part}", "", head.len())),
            );
        }
        let size = terminal_size::terminal_size();
        let (width, height) = size.map_or((80, 24), |(width, height)| {
            (width.0.into(), usize::from(height.0))
        });
        // One line stays free for the cursor.
        let room = height.max(4) - 1;
        if lines.len() > room {
            let hidden = lines.drain(room - 1..).count();
            lines.push(format!("and {hidden} more lines; --lines shows all"));
        }
        let clipped = lines.iter().map(|line| {
            format!(
                "{}{CLEAR_LINE}\n",
                line.chars().take(width - 1).collect::<String>()
            )
        });
        let screen = format!("{HOME}{}{CLEAR_BELOW}", clipped.collect::<String>());
        // This also switches control sequences on in a console of Windows.
        let mut out = anstream::AutoStream::always(std::io::stdout().lock());
        _ = out.write_all(screen.as_bytes()).and_then(|()| out.flush());
    }
}
