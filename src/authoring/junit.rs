//! Writes the results of a test suite as JUnit XML, which CI systems display.

use std::io::{self, Write};

use quick_xml::{
    Writer,
    events::{BytesDecl, BytesText, Event},
};

use crate::engine::diagnostic::{Diagnostics, Escaped};

const SUITE_NAME: &str = "offcharge";

pub struct TestResult {
    pub name: String,
    /// Empty if the test has passed.
    pub errors: Diagnostics,
}

impl TestResult {
    pub fn has_failed(&self) -> bool {
        !self.errors.0.is_empty()
    }
}

pub fn write(sink: &mut dyn Write, results: &[TestResult]) -> io::Result<()> {
    let tests = results.len().to_string();
    let failures = results.iter().filter(|result| result.has_failed()).count().to_string();
    let totals =
        [("name", SUITE_NAME), ("tests", &tests), ("failures", &failures), ("errors", "0")];
    let mut xml = Writer::new_with_indent(sink, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").with_attributes(totals).write_inner_content(|xml| {
        let suite = xml.create_element("testsuite").with_attributes(totals);
        suite.write_inner_content(|xml| {
            results.iter().try_for_each(|result| write_case(xml, result))
        })?;
        Ok(())
    })?;
    xml.get_mut().write_all(b"\n")
}

fn write_case(xml: &mut Writer<&mut dyn Write>, result: &TestResult) -> io::Result<()> {
    let name = xml_line(&result.name);
    let case = xml
        .create_element("testcase")
        .with_attributes([("classname", SUITE_NAME), ("name", &name)]);
    let Some(first_error) = result.errors.0.first() else {
        case.write_empty()?;
        return Ok(());
    };
    let message = xml_line(&first_error.problem.message);
    let details = Vec::from_iter(result.errors.to_string().lines().map(xml_line)).join("\n");
    case.write_inner_content(|xml| {
        let failure = xml.create_element("failure").with_attribute(("message", message.as_str()));
        failure.write_text_content(BytesText::new(&details))?;
        Ok(())
    })?;
    Ok(())
}

/// Replaces the characters that XML cannot hold even as entities: the control characters, U+FFFE and U+FFFF.
fn xml_line(text: &str) -> String {
    Escaped(text).to_string().replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
