//! A spline as a curve with its band, and its tests. The slopes of its basis are never shown.

use super::case::{Case, Cell};
use super::exhibit::{Exhibit, Topic};
use super::markup::Svg;
use super::panel::{Panel, Trace, round_values, steps};
use super::scale::Scale;
use super::wald::{self, Hypothesis, Tested};
use crate::diagnostic::{Result, catalog};
use crate::model::Term;
use crate::result::{Curve, Equation, Interval, Predictor, Report};
use crate::stats::simultaneous::critical_value;
use crate::text::names;
use crate::text::numbers::short;
use serde_json::json;

const STEPS: u32 = 40;
const MOST_LEVELS_QUOTED: usize = 4;
const NARROWEST_PANEL: f64 = 250.0;
const USUAL_PANEL: f64 = 320.0;

/// One column's curve in every fit that has it.
struct Spline<'a> {
    report: &'a Report,
    curve: &'a Curve,
    /// The lowest value drawn, the one that the others are compared with, and the highest.
    range: [f64; 3],
    fits: Vec<(usize, &'a Equation)>,
    /// The columns that it has a product with. Each level of the first gets a line.
    modifiers: Vec<&'a Predictor>,
}

impl<'a> Spline<'a> {
    /// The exposures come first.
    fn all(report: &'a Report) -> Vec<Self> {
        let curves = || report.fits.iter().flat_map(|fit| &fit.curves);
        let columns = names::distinct(curves().map(|own| own.column.clone()));
        let first = columns.iter().filter_map(|column| curves().find(|own| own.column == *column));
        let mut all: Vec<Self> = first.filter_map(|curve| Self::new(report, curve)).collect();
        all.sort_by_key(|own| !own.curve.is_exposure);
        all
    }

    fn new(report: &'a Report, curve: &'a Curve) -> Option<Self> {
        let having = report
            .fits
            .iter()
            .enumerate()
            .filter(|(_, fit)| fit.curves.iter().any(|own| own.column == curve.column));
        let fits: Vec<_> = having.filter_map(|(place, fit)| Some((place, fit.equation.as_ref()?))).collect();
        let terms = || fits.iter().flat_map(|own| &own.1.terms).filter(|term| term.reads(&curve.column));
        let modifies =
            |own: &&Predictor| own.column != curve.column && terms().any(|term| term.reads(&own.column));
        let by_knots = [*curve.knots.first()?, curve.knots[curve.knots.len() / 2], *curve.knots.last()?];
        Some(Self {
            range: report.predictor(&curve.column)?.range.filter(|own| own[0] < own[2]).unwrap_or(by_knots),
            modifiers: report.predictors.iter().filter(modifies).collect(),
            report,
            curve,
            fits,
        })
    }

    fn name(&self) -> String {
        self.report.name_of(&Term::column(&self.curve.column))
    }

    /// The level of each line.
    fn levels(&self) -> Vec<Option<&'a str>> {
        self.modifiers
            .first()
            .map_or(vec![None], |own| own.levels.iter().map(|own| Some(own.as_str())).collect())
    }

    fn weights(&self, equation: &Equation, level: Option<&str>, x: f64) -> Vec<f64> {
        let column = &self.curve.column;
        let reference = Case::usual(&self.report.predictors).with(column, Cell::Number(self.range[1]));
        let mut case = reference.clone().with(column, Cell::Number(x));
        if let Some((modifier, level)) = self.modifiers.first().zip(level) {
            case = case.with(&modifier.column, Cell::Level(level.to_owned()));
        }
        case.less(&reference, equation)
    }

    /// The `values` and the reference, in order.
    fn with_reference(&self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut values: Vec<f64> = values.into_iter().chain([self.range[1]]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    }

    fn grid(&self) -> Vec<f64> {
        self.with_reference(steps(self.range[0], self.range[2], STEPS))
    }

    fn round_values(&self) -> Vec<f64> {
        self.with_reference(round_values(self.range[0], self.range[2]))
    }

    /// The change from the reference at each of the `values`. A simultaneous band holds along the whole line.
    fn line(&self, equation: &Equation, level: Option<&str>, values: &[f64]) -> Vec<(f64, Option<Interval>)> {
        let settings = &self.report.settings;
        let critical = settings.simultaneous.then(|| {
            let mut all: Vec<Vec<f64>> =
                self.grid().iter().map(|x| self.weights(equation, level, *x)).collect();
            all.retain(|own| equation.determines(own) && equation.covariance_of(own, own) > 0.0);
            critical_value(&equation.covariances(&all), settings.level)
        });
        let at = |x: f64| {
            let alone = equation.interval(&self.weights(equation, level, x), settings.level)?;
            Some(critical.map_or(alone, |critical| alone.reaching(critical)))
        };
        values.iter().map(|x| (*x, at(*x))).collect()
    }

    fn scale(&self) -> Scale {
        let values = self.round_values();
        let lines =
            self.fits.iter().flat_map(|(_, own)| self.levels().into_iter().map(move |level| (own, level)));
        let intervals = lines.flat_map(|(own, level)| self.line(own, level, &values)).filter_map(|own| own.1);
        Scale::holding(self.report, intervals.filter(|own| own.std_error > 0.0).collect())
    }

    fn tests(&self) -> Vec<Tested> {
        let column = &self.curve.column;
        let is_product = |term: &Term| term.reads(column) && matches!(term, Term::Product { .. });
        let bends = |term: &Term| term.factors().iter().any(|own| own.reads(column) && own.is_derived());
        let hypotheses = [
            (Hypothesis::Association, &(|term: &Term| term.reads(column)) as &dyn Fn(&Term) -> bool),
            (Hypothesis::Nonlinearity, &bends),
            (Hypothesis::Interaction, &is_product),
        ];
        let mut tests = Vec::new();
        for (hypothesis, is_chosen) in hypotheses {
            tests.extend(self.fits.iter().filter_map(|(fit, equation)| {
                let (term, test) = (format!("spline({column})"), equation.test_of(is_chosen)?);
                Some(Tested { term, label: self.name(), hypothesis, fit: Some(*fit), test })
            }));
        }
        tests
    }

    /// Such as "age is 52 years and sex is F".
    fn reference(&self) -> String {
        let unit = self.report.unit_of(&Term::column(&self.curve.column)).map(|unit| format!(" {unit}"));
        let own = format!("{} is {}{}", self.name(), short(self.range[1]), unit.unwrap_or_default());
        let others = self.modifiers.iter().map(|own| {
            format!("{} is {}", self.report.name_of(&Term::column(&own.column)), own.usual().in_words())
        });
        names::list_all([own].into_iter().chain(others))
    }

    fn caption(&self, scale: &Scale) -> String {
        let band =
            if self.report.settings.simultaneous { "the whole of its line" } else { "each point alone" };
        format!(
            "{}, against the rows where {}, with the model's other columns held equal. A band is a {} interval for \
             {band}, and allows for selection. The knots are at {}.",
            scale.title(self.report),
            self.reference(),
            crate::text::numbers::percent(self.report.settings.level),
            names::list_all(self.curve.knots.iter().map(|knot| short(*knot))),
        )
    }

    /// Returns the height at which it ends.
    fn draw(&self, svg: &mut Svg, width: f64, mut top: f64) -> f64 {
        let (scale, across) = (self.scale(), self.report.with_unit(&self.curve.column));
        let panel = |(fit, equation): &(usize, &Equation)| {
            let trace = |(series, level): (usize, Option<&str>)| {
                let shown = |own: Interval| scale.of_change(own);
                let points = self.line(equation, level, &self.grid()).into_iter();
                Trace {
                    label: level.unwrap_or_default().to_owned(),
                    points: points
                        .map(|(x, own)| (x, own.map(shown).map(|own| [own.lower, own.estimate, own.upper])))
                        .collect(),
                    series,
                }
            };
            let heading = self.report.title_of(&self.report.fits[*fit]);
            let traces = self.levels().into_iter().enumerate().map(trace).collect();
            Panel { heading, across: &across, traces, position: None, mark: None }
        };
        let panels: Vec<Panel> = self.fits.iter().map(panel).collect();
        let heights: Vec<f64> = panels.iter().flat_map(Panel::heights).chain([0.0]).collect();
        let side_by_side = ((width / NARROWEST_PANEL) as usize).clamp(1, panels.len().max(1));
        let each = (width / side_by_side as f64).min(1.6 * USUAL_PANEL);
        for row in panels.chunks(side_by_side) {
            let draw = |(place, own): (usize, &Panel)| {
                own.draw(svg, ((each * place as f64, top), each), &heights, &|axis| scale.ticks(axis))
            };
            top = row.iter().enumerate().map(draw).fold(top, f64::max);
        }
        svg.paragraph((12.0, top + 10.0), width - 24.0, &self.caption(&scale))
    }

    fn table(&self) -> Vec<Vec<String>> {
        let (scale, values, report) = (self.scale(), self.round_values(), self.report);
        let modifier = self.modifiers.first().map(|own| report.name_of(&Term::column(&own.column)));
        let fits =
            self.fits.iter().map(|own| format!("{}, {}", scale.noun(), report.title_of(&report.fits[own.0])));
        let mut rows =
            vec![[report.with_unit(&self.curve.column)].into_iter().chain(modifier).chain(fits).collect()];
        for level in self.levels() {
            let lines: Vec<_> = self.fits.iter().map(|(_, own)| self.line(own, level, &values)).collect();
            for (place, x) in values.iter().enumerate() {
                let cells = lines.iter().map(|line| match line[place].1 {
                    Some(own) if own.std_error == 0.0 => "Reference".to_owned(),
                    Some(own) => scale.printed(scale.of_change(own)),
                    None => "–".to_owned(),
                });
                rows.push([short(*x)].into_iter().chain(level.map(str::to_owned)).chain(cells).collect());
            }
        }
        rows
    }

    fn records(&self) -> Vec<serde_json::Value> {
        let mut records = Vec::new();
        for ((fit, equation), level) in
            self.fits.iter().flat_map(|fit| self.levels().into_iter().map(move |own| (fit, own)))
        {
            records.extend(self.line(equation, level, &self.grid()).into_iter().filter_map(|(x, own)| {
                let Interval { estimate, std_error, lower, upper, .. } = own?;
                Some(json!({
                    "column": self.curve.column, "value": x, "reference": self.range[1],
                    "modifier": self.modifiers.first().map(|own| &own.column), "level": level,
                    "tau": self.report.fits[*fit].tau,
                    "estimate": estimate, "std_error": std_error, "lower": lower, "upper": upper,
                }))
            }));
        }
        records
    }

    /// How far apart the lines are at the reference, if there are just a few.
    fn between_levels(&self, equation: &Equation, subject: &str) -> Option<String> {
        let (report, scale) = (self.report, self.scale());
        let modifier = self.modifiers.first().filter(|own| own.levels.len() <= MOST_LEVELS_QUOTED)?;
        let of_level = |level: &String| {
            let gap = equation
                .interval(&self.weights(equation, Some(level), self.range[1]), report.settings.level)?;
            Some(format!("{} for {level}", scale.printed(scale.of_change(gap))))
        };
        let each: Vec<String> = modifier.levels[1..].iter().filter_map(of_level).collect();
        (!each.is_empty()).then(|| {
            format!(
                " Against the rows where {}, the {} is {}, with the {} interval in brackets.",
                self.reference(),
                scale.of_subject(report, subject),
                names::list_all(each),
                crate::text::numbers::percent(report.settings.level),
            )
        })
    }

    /// About the fit nearest to the median.
    fn finding(&self) -> Option<String> {
        let (report, tests) = (self.report, self.tests());
        let (fit, equation) = self.fits.iter().min_by_key(|own| own.0.abs_diff(report.middle_fit()))?;
        let test = |of: Hypothesis| {
            tests.iter().find(|own| own.fit == Some(*fit) && own.hypothesis == of).map(|own| own.test)
        };
        let subject = report.target_of(&report.fits[*fit]).of(&report.outcome());
        let overall = test(Hypothesis::Association)?;
        let some = if overall.is_clear(report) { "a" } else { "no" };
        let mut words = format!(
            "Taken as a curve, {} has {some} clear association with {subject} ({}).",
            self.name(),
            overall.p()
        );
        words.extend(test(Hypothesis::Nonlinearity).map(|own| match own.is_clear(report) {
            true => format!(" The curve bends ({}).", own.p()),
            false => format!(" The data do not show that the curve bends ({}).", own.p()),
        }));
        words.extend(test(Hypothesis::Interaction).map(|own| {
            let by = names::list(self.modifiers.iter().map(|own| report.name_of(&Term::column(&own.column))));
            match own.is_clear(report) {
                true => format!(" Its shape differs by {by} ({}).", own.p()),
                false => format!(" The data do not show that its shape differs by {by} ({}).", own.p()),
            }
        }));
        words.extend(self.between_levels(equation, &subject));
        Some(words)
    }
}

pub fn tests(report: &Report) -> Vec<Tested> {
    Spline::all(report).iter().flat_map(Spline::tests).collect()
}

/// For the curves of the exposures, or else for the others.
pub fn findings(report: &Report, of_exposures: bool) -> Vec<String> {
    Spline::all(report)
        .iter()
        .filter(|own| own.curve.is_exposure == of_exposures)
        .filter_map(Spline::finding)
        .collect()
}

/// For the methods paragraph. Each sentence has a space before it.
pub fn methods(report: &Report) -> String {
    let sentence = |own: &Spline| {
        let knots = names::list_all(own.curve.knots.iter().map(|knot| short(*knot)));
        format!(" A restricted cubic spline of {} had its knots at {knots}, and entered whole.", own.name())
    };
    Spline::all(report).iter().map(sentence).collect()
}

/// Draws every curve from height `top`, and returns the height at which they end.
pub fn draw(report: &Report, svg: &mut Svg, width: f64, top: f64) -> f64 {
    Spline::all(report).iter().fold(top, |top, own| own.draw(svg, width, top))
}

pub fn exhibit(report: &Report, width: Option<f64>) -> Result<Exhibit> {
    let all = Spline::all(report);
    let most = all.iter().map(|own| own.fits.len()).max().ok_or_else(catalog::no_curves)?;
    let roomy = (USUAL_PANEL * most.min(3) as f64).max(1.6 * USUAL_PANEL);
    let (mut svg, width) = (Svg::default(), width.map_or(roomy, |own| own.clamp(260.0, 1.3 * roomy)));
    let height = draw(report, &mut svg, width, 4.0);
    let described = format!("Curves of {}, with their bands", names::list(all.iter().map(Spline::name)));
    Ok(Exhibit {
        svg: Some(svg.finish(width, height, &described)),
        tables: Some(tests(report))
            .filter(|own| !own.is_empty())
            .map(|own| wald::table(report, &own))
            .into_iter()
            .chain(all.iter().map(Spline::table))
            .collect(),
        captions: all.iter().map(|own| own.caption(&own.scale())).collect(),
        records: all.iter().flat_map(Spline::records).collect(),
        ..Exhibit::new(Topic::Curves)
    })
}
