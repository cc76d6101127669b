//! Prints the median milliseconds that reading a site's file, and analysing it, take: `native SITE CENTRE`.
//! The analysis is a site's whole job, plus the small central machine's. `columns` is the analysis of numbers that
//! a program has in memory, with the making of its sites.

use fedquant::{Column, Dataset, Method, Settings, Site, analyze};
use std::error::Error;
use std::fs::File;
use std::time::Instant;

type Named = (String, Vec<f64>);

fn numbers(file: &str) -> Result<Vec<Named>, Box<dyn Error>> {
    let mut reader = csv::Reader::from_path(file)?;
    let mut columns: Vec<_> = reader.headers()?.iter().map(|name| (name.to_owned(), Vec::new())).collect();
    for record in reader.records() {
        for (cell, (_, column)) in record?.iter().zip(&mut columns) {
            column.push(cell.parse()?);
        }
    }
    Ok(columns)
}

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let [site, centre] = files.as_slice() else { return Err("run this through `npm run bench`".into()) };
    let mut times: [Vec<f64>; 4] = Default::default();
    for (index, method) in [(1, Method::Robust), (2, Method::Paper)].repeat(7) {
        let mut settings = Settings::new("y");
        settings.method = method;
        let centre = Dataset::read("centre", File::open(centre)?)?;
        let start = Instant::now();
        let site = Dataset::read("site", File::open(site)?)?;
        let read = start.elapsed();
        analyze(vec![site], Some(centre), &settings)?;
        times[0].push(1e3 * read.as_secs_f64());
        times[index].push(1e3 * (start.elapsed() - read).as_secs_f64());
    }
    let in_memory = [("site", numbers(site)?), ("centre", numbers(centre)?)];
    for _ in 0..7 {
        let start = Instant::now();
        let [site, centre] = in_memory.each_ref().map(|(name, columns)| {
            Site::from_columns(name, columns.iter().map(|(name, own)| Column::of_numbers(name, own.clone())))
        });
        analyze(vec![site?], Some(centre?), &Settings::new("y"))?;
        times[3].push(1e3 * start.elapsed().as_secs_f64());
    }
    let [read, robust, paper, columns] = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    });
    println!(r#"{{"read": {read}, "robust": {robust}, "paper": {paper}, "columns": {columns}}}"#);
    Ok(())
}
