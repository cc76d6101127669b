//! The calls. Messages and results pass as their own JSON, so that the host can save them as it saves any text.

use super::arguments::{Arguments, parse};
use super::language::{Language, Reply};
use super::sites::Handle;
use crate::central::LevelOrders;
use crate::diagnostic::{Diagnostic, Result, Severity, catalog};
use crate::front_end::{
    Framing, Inputs, Presentation, Topic, draft_dictionary, exhibit, flow, html, predict, printable,
};
use crate::host::parallel;
use crate::local::destination::{self, Content};
use crate::local::failure::in_file;
use crate::local::output::{read_result, remarks};
use crate::local::steps::{self, Received};
use crate::local::{files, site_warnings};
use crate::report::{html_fragment, words};
use crate::result::IntervalKind;
use crate::study::in_process;
use crate::wire::Body;
use crate::{Cohort, Coordinator, Message, MessageKind, Report, Request, Settings, Site};
use serde::Deserialize;
use serde_json::{Value, json};

use std::path::PathBuf;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Call {
    /// With `has_central`, the first site is the central machine.
    Analyze {
        arguments: Arguments,
        has_central: bool,
        #[serde(default)]
        without: Vec<String>,
        #[serde(default)]
        levels: LevelOrders,
    },

    /// The sites' and the descriptions' columns, once the definitions among the `arguments` have been made.
    Columns {
        arguments: Arguments,
        descriptions: Vec<String>,
    },
    Describe {
        categorical: Vec<String>,
        cluster: Option<String>,
        /// The coordinator's, which follows the site's own.
        #[serde(default)]
        cohort: Cohort,
    },
    /// What the site must be told of a request to describe its columns.
    ExplainCohort {
        cohort: Cohort,
    },
    DraftDictionary {
        descriptions: Vec<String>,
    },
    /// `kind` is the one that the message must have, if any.
    Answer {
        message: String,
        kind: Option<Asked>,
    },

    // The one site, if there is one, is the central machine.
    Plan {
        arguments: Arguments,
        descriptions: Vec<String>,
        #[serde(default)]
        without: Vec<String>,
        #[serde(default)]
        levels: LevelOrders,
    },
    Merge {
        sent: String,
        answers: Vec<String>,
        without: Vec<String>,
    },
    Refine {
        sent: String,
        answers: Vec<String>,
        without: Vec<String>,
    },
    Infer {
        sent: String,
        answers: Vec<String>,
        without: Vec<String>,
    },

    ReadMessage {
        path: PathBuf,
    },
    Outline {
        message: String,
        answered: Option<String>,
    },
    SaveMessage {
        message: String,
        path: PathBuf,
    },

    ReadResult {
        path: PathBuf,
    },
    Show {
        result: String,
        #[serde(default)]
        changes: Presentation,
    },
    Contrast {
        result: String,
        combinations: Vec<String>,
    },
    Tidy {
        result: String,
        kind: IntervalKind,
    },
    Remarks {
        result: String,
    },
    /// Its `rows`, its `text` and its `svg`.
    Exhibit {
        result: String,
        topic: Topic,
        #[serde(default)]
        framing: Framing,
        /// Where to write the figure.
        plot: Option<PathBuf>,
    },
    /// The one site has the new rows.
    Predict {
        result: String,
        site: Option<String>,
    },
    Render {
        result: String,
        form: Form,
    },
    SaveResult {
        result: String,
        path: PathBuf,
    },
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Asked {
    Plan,
    Model,
    Estimate,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Form {
    Json,
    Csv,
    Txt,
    Svg,
    Html,
    Notebook,
    Methods,
    Words,
    Flow,
    Diagram,
}

fn received(text: &str) -> Result<Received> {
    Ok(Received { message: Message::from_json(text)?, path: None })
}

fn all_received(texts: &[String]) -> Result<Vec<Received>> {
    parallel::try_map(texts, |text| received(text))
}

fn with_warnings(report: &Report, mut warnings: Vec<Diagnostic>) -> Reply {
    warnings.extend(remarks(report).into_iter().filter(|own| own.severity == Severity::Warning));
    Reply { value: report.to_json().into(), warnings }
}

fn analyze(
    mut sites: Vec<Site>,
    has_central: bool,
    arguments: &Arguments,
    levels: LevelOrders,
    without: &[String],
) -> Result<Reply> {
    let settings = arguments.settings()?;
    let private = site_warnings::private(&sites, &settings);
    let central = sites.first().filter(|_| has_central).map(Site::name);
    let mut coordinator = Coordinator::new(&settings.with_all_rounds(), central);
    coordinator.order_levels(levels);
    Ok(with_warnings(&in_process::to_the_end(&mut coordinator, &mut sites, without)?, private))
}

fn answer(site: &Handle, message: &str, kind: Option<Asked>) -> Result<Reply> {
    let wanted: &[MessageKind] = match kind {
        Some(Asked::Plan) => &[MessageKind::Plan],
        Some(Asked::Model) => &[MessageKind::Model],
        Some(Asked::Estimate) => &[MessageKind::Estimate],
        None => &[MessageKind::Plan, MessageKind::Model, MessageKind::Estimate],
    };
    let message = received(message)?.request(wanted)?;
    let mut warnings = site.site().cohort_diagnostics(&message);
    warnings.retain(|own| own.severity == Severity::Warning);
    Ok(Reply { value: site.answer(&message)?.to_json().into(), warnings })
}

fn columns(sites: &[&Handle], descriptions: &[String], cohort: &Cohort) -> Result<Value> {
    let mut all = Vec::new();
    for site in sites.iter().map(|own| own.site()) {
        all.extend(cohort.after(site.cohort(), site.name())?.names_after(site.name(), site.column_names())?);
    }
    for text in descriptions {
        if let Body::Description(own) = Message::from_json(text)?.0 {
            all.extend(cohort.names_after(&own.site, own.columns.into_iter().map(|own| own.name).collect())?);
        }
    }
    Ok(all.into())
}

fn render(report: &Report, form: Form, language: Language) -> String {
    match form {
        Form::Json => report.to_json(),
        Form::Csv => report.to_csv(),
        Form::Txt => report.to_table(),
        Form::Svg => report.to_svg(),
        Form::Html => html(report, &Inputs::default(), None),
        Form::Notebook => html_fragment(report, &|own| language.spell(own)),
        Form::Words => report.to_words(),
        Form::Flow => flow::as_json(report),
        Form::Diagram => flow::diagram(report, f64::MAX),
        Form::Methods => words::methods_paragraph(report),
    }
}

fn save_result(report: &Report, path: &std::path::Path, language: Language) -> Result<()> {
    let (form, content) = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("json") => (Form::Json, Content::ResultJson),
        Some("csv") => (Form::Csv, Content::ResultCsv),
        Some("txt") => (Form::Txt, Content::ResultTable),
        Some("svg") => (Form::Svg, Content::Plot),
        Some("html") => (Form::Html, Content::Report),
        _ => {
            return Err(in_file(path, catalog::unknown_ending()));
        }
    };
    destination::save(path, content, &render(report, form, language))
}

/// Does what the JSON of `request` asks, with the `sites` that it is about.
pub fn call(request: &str, sites: &[&Handle], language: Language) -> Result<Reply> {
    let request =
        serde_json::from_str(request).map_err(|error| catalog::invalid_setting(&error.to_string()))?;
    let site = || sites.first().ok_or_else(catalog::site_needed);
    let central = || sites.first().map(|own| own.site().afresh());
    Ok(match parse(request)? {
        Call::Analyze { arguments, has_central, without, levels } => analyze(
            sites.iter().map(|own| own.site().afresh()).collect(),
            has_central,
            &arguments,
            levels,
            &without,
        )?,
        Call::Columns { arguments, descriptions } => {
            columns(sites, &descriptions, &arguments.cohort(false)?)?.into()
        }
        Call::Describe { categorical, cluster, cohort: Cohort { define, r#where, dictionary } } => {
            let (mut site, asked) = (
                site()?.site(),
                Settings { categorical, cluster, define, r#where, dictionary, ..Settings::default() },
            );
            let description = site.respond(&Request::describe(&asked))?;
            Reply {
                value: description.to_json().into(),
                warnings: site_warnings::on(&site, &description, &asked),
            }
        }
        Call::ExplainCohort { cohort } => cohort
            .check()
            .map(|()| cohort.explanation())?
            .iter()
            .map(|line| printable(line))
            .collect::<Value>()
            .into(),
        Call::DraftDictionary { descriptions } => {
            draft_dictionary(&parallel::try_map(&descriptions, |text| Message::from_json(text))?)?.into()
        }
        Call::Answer { message, kind } => answer(site()?, &message, kind)?,
        Call::Plan { arguments, descriptions, without, levels } => {
            let plan = steps::plan(
                &arguments.settings()?,
                levels,
                all_received(&descriptions)?,
                central(),
                &without,
            )?;
            Reply {
                value: plan.to_json().into(),
                warnings: plan.plan().map_or(Vec::new(), |own| own.warnings.to_vec()),
            }
        }
        Call::Merge { sent, answers, without } => {
            steps::merge(received(&sent)?, all_received(&answers)?, &without)?.to_json().into()
        }
        Call::Refine { sent, answers, without } => {
            steps::refine(received(&sent)?, all_received(&answers)?, central(), &without)?.to_json().into()
        }
        Call::Infer { sent, answers, without } => with_warnings(
            &steps::infer(received(&sent)?, all_received(&answers)?, central(), &without)?,
            Vec::new(),
        ),
        Call::ReadMessage { path } => files::read_message(&path)?.to_json().into(),
        Call::Outline { message, answered } => {
            let (message, answered) =
                (Message::from_json(&message)?, answered.as_deref().map(Message::from_json));
            let words = message.explanation(answered.transpose()?.as_ref());

            let words: Vec<String> = words.iter().map(|line| printable(line)).collect();
            json!({"kind": message.kind().name(), "sender": message.sender(), "explanation": words}).into()
        }
        Call::SaveMessage { message, path } => {
            let message = Message::from_json(&message)?;
            destination::save(&path, Content::Message(message.kind()), &message.to_json())?.into()
        }
        Call::ReadResult { path } => read_result(&path)?.to_json().into(),
        Call::Show { result, changes } => {
            let mut report = Report::from_json(&result)?;
            changes.apply(&mut report)?;
            report.to_json().into()
        }
        Call::Contrast { result, combinations } => {
            let report = Report::from_json(&result)?;
            json!(combinations.iter().map(|own| report.contrast(own)).collect::<Result<Vec<_>>>()?.concat())
                .into()
        }
        Call::Tidy { result, kind } => Report::from_json(&result)?.tidy().columns(kind).into(),
        Call::Remarks { result } => language.values(&remarks(&Report::from_json(&result)?)).into(),
        Call::Exhibit { result, topic, framing, plot } => {
            let own = exhibit(&Report::from_json(&result)?, topic, &framing)?;
            if let Some(path) = plot {
                destination::save(&path, Content::Plot, own.svg.as_ref().ok_or_else(catalog::no_figure)?)?;
            }
            json!({"rows": own.rows(), "text": own.as_text(), "svg": own.svg}).into()
        }
        Call::Predict { result, site: name } => {
            let own = predict(&Report::from_json(&result)?, &site()?.site(), name.as_deref())?;
            Reply { value: own.records().into(), warnings: own.warnings }
        }
        Call::Render { result, form } => render(&Report::from_json(&result)?, form, language).into(),
        Call::SaveResult { result, path } => {
            save_result(&Report::from_json(&result)?, &path, language)?.into()
        }
    })
}
