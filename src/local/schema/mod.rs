//! Generates the other languages' types from the JSON Schema of Rust's. These tests fail if a generated file is out of
//! date, and write it anew under UPDATE_SNAPSHOTS=1.

mod arguments;
mod typescript;

use serde_json::Value;

/// A type's own schema, without the reference or the null that stands around it, and whether there was a null.
fn without_null(schema: &Value) -> (Value, bool) {
    let mut own = schema.clone();
    if let Some([first, second]) = schema["anyOf"].as_array().map(Vec::as_slice)
        && second["type"] == "null"
    {
        return (first.clone(), true);
    }
    if let Some([first, _null]) = schema["type"].as_array().map(Vec::as_slice) {
        own["type"] = first.clone();
    }
    let is_nullable = own != *schema;
    (own, is_nullable)
}

fn referred_to(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.rsplit('/').next()
}

/// The values of an enum without fields, as JSON.
fn choices(schema: &Value) -> Option<Vec<String>> {
    if let Some(variants) = schema["oneOf"].as_array() {
        return variants.iter().map(choices).collect::<Option<Vec<_>>>().map(|all| all.concat());
    }
    let listed = schema["enum"].as_array().cloned().or_else(|| Some(vec![schema.get("const")?.clone()]))?;
    Some(listed.iter().map(Value::to_string).collect())
}

/// The doc comment on one line, without the marks of links.
fn comment(schema: &Value) -> Option<String> {
    Some(
        schema["description"]
            .as_str()?
            .replace('\n', " ")
            .replace("[`", "`")
            .replace("`]", "`")
            .replace("`None`", "null"),
    )
}
