//! bindings/web/js/types.d.ts

use super::{choices, comment, referred_to, without_null};
use crate::front_end::{
    Detail, Drawing, Framing, Grid, Inputs, Inspection, Presentation, Refusal, Standing, Worded,
};
use crate::report::view::View;
use crate::stats::testing::assert_generated;
use crate::study::scenario::{Cell, Scenario};
use crate::study::{Coverage, Experiment, Walkthrough};
use crate::{Cohort, Contrast, ErrorKind, ReadOptions, Rules};
use schemars::generate::SchemaSettings;
use serde_json::Value;

fn type_of(schema: &Value) -> String {
    let all = |schemas: &Value, between: &str| {
        Some(schemas.as_array()?.iter().map(type_of).collect::<Vec<_>>().join(between))
    };
    if let (own, true) = without_null(schema) {
        return type_of(&own) + " | null";
    }
    let named = schema["typescript"].as_str().or(referred_to(schema)).map(str::to_owned);
    let union = || {
        choices(schema)
            .map(|all| all.join(" | "))
            .or(all(&schema["oneOf"], "\n  | "))
            .or(all(&schema["anyOf"], "\n  | "))
    };
    named.or_else(union).unwrap_or_else(|| match schema["type"].as_str() {
        Some("integer") => "number".to_owned(),
        Some("array") => {
            match (all(&schema["prefixItems"], ", "), type_of(&schema["items"]), schema["maxItems"].as_u64())
            {
                (Some(items), ..) => format!("[{items}]"),
                (_, item, Some(length)) => format!("[{}]", vec![item; length as usize].join(", ")),
                (_, item, _) if item.contains(" | ") => format!("({item})[]"),
                (_, item, _) => item + "[]",
            }
        }
        Some("object") if schema["properties"].is_null() => {
            format!("Record<string, {}>", type_of(&schema["additionalProperties"]))
        }
        Some("object") => {
            format!("{{ {} }}", fields(schema).map(|(_, field)| field).collect::<Vec<_>>().join("; "))
        }
        other => other.unwrap_or("unknown").to_owned(),
    })
}

/// Each with its own schema.
fn fields(schema: &Value) -> impl Iterator<Item = (&Value, String)> {
    schema["properties"].as_object().unwrap().iter().map(|(name, own)| {
        // A field that was `added` is absent in what an earlier release gave.
        let is_required =
            schema["required"].as_array().is_some_and(|all| all.contains(&name.as_str().into()))
                && own["added"].is_null();
        let field = match without_null(own) {
            _ if is_required => format!("{name}: {}", type_of(own)),
            (inner, true) if own["written_as_null"].is_null() => {
                format!("{name}?: {} | undefined", type_of(&inner))
            }
            _ => format!("{name}?: {}", type_of(own)),
        };
        (own, field)
    })
}

fn declaration(name: &str, schema: &Value) -> String {
    let doc = |schema: &Value, indent: &str| {
        comment(schema).map_or(String::new(), |text| format!("{indent}/** {text} */\n"))
    };
    let body = match schema["properties"].is_null() {
        true => format!("type {name} = {};", type_of(schema)),
        false => format!(
            "interface {name} {{\n{}}}",
            fields(schema).map(|(own, field)| format!("{}  {field};\n", doc(own, "  "))).collect::<String>()
        ),
    };
    format!("\n{}export {body}\n", doc(schema, ""))
}

#[test]
fn the_types_of_typescript_are_those_of_rust() {
    let mut given = SchemaSettings::default().for_serialize().into_generator();
    given.subschema_for::<(
        Walkthrough,
        Coverage,
        Cell,
        Contrast,
        Drawing,
        Detail,
        Inspection,
        Standing,
        ErrorKind,
        Grid,
        Worded,
    )>();
    let mut taken = SchemaSettings::default().for_deserialize().into_generator();
    taken.subschema_for::<(Experiment, Presentation, ReadOptions, Rules, View, Inputs, Scenario, Cohort, Framing)>();
    let mut passed_on = SchemaSettings::default().for_serialize().into_generator();
    passed_on.subschema_for::<Refusal>();
    let all = [passed_on, given, taken].into_iter().flat_map(|mut own| own.take_definitions(false));
    let all: std::collections::BTreeMap<String, Value> = all.collect();
    let text: String = all.iter().map(|(name, schema)| declaration(name, schema)).collect();
    assert_generated("bindings/web/js/types.d.ts", "// The rest is generated from the Rust types.\n", &text);
}
