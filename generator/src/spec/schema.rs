//! The grammar as a JSON Schema.

use super::grammar::{FILE, Shape};
use serde_json::{Map, Value, json};

/// The JSON Schema of a spec.
pub(crate) fn schema() -> String {
    let mut root = describe(FILE);
    root["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    root["title"] = json!("odgen spec, version 1");
    format!("{root:#}\n")
}

fn describe(shape: Shape) -> Value {
    let scalar = json!({"type": ["string", "number", "boolean", "null"]});
    match shape {
        Shape::Any => json!({}),
        Shape::Scalar => scalar,
        Shape::Word(words) => json!({"anyOf": [{"enum": words}, scalar, {"type": "array"}]}),
        Shape::List(inner @ (Shape::Scalar | Shape::Any))
        | Shape::Appended(inner @ Shape::Scalar) => {
            json!({"anyOf": [{"type": "array", "items": describe(*inner)}, scalar]})
        }
        Shape::List(inner) | Shape::Appended(inner) => {
            json!({"type": ["array", "null"], "items": describe(*inner)})
        }
        Shape::Fields(sets) => {
            let mut properties = Map::new();
            for (name, shape, description) in sets.iter().copied().flatten() {
                let mut property = describe(*shape);
                property["description"] = json!(description);
                properties.insert((*name).to_owned(), property);
            }
            json!({"type": ["object", "null"], "properties": properties, "additionalProperties": false})
        }
        Shape::OrScalar(inner) => json!({"anyOf": [describe(*inner), scalar]}),
        Shape::Whole(inner) => describe(*inner),
        Shape::Named(inner) | Shape::Keyed(inner) => {
            json!({"type": ["object", "null"], "additionalProperties": describe(*inner)})
        }
    }
}
