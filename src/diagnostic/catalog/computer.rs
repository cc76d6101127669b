catalog! {
    "The command, Python and R";

    Error(Io) file_access(action: &str, path: &str, detail: &str)
        "fedquant cannot {action} {path}: {detail}.";
    Error(File) output_failed(detail: &str)
        "fedquant cannot write the result: {detail}.";
    Error(Settings) output_is_input(path: &str)
        "{path} is an input, and writing to it would lose it. Choose another name.";
    Error(Settings) output_given_twice(path: &str)
        "{path} is given for two outputs, so one of them would be lost. Choose another name.";
    Error(Settings) output_exists(path: &str, content: &str, is_for_editing: bool)
        "{path} exists and {is_for_editing?may have been edited|is not a fedquant {content}}, and writing to it would lose it. \
         Choose another name.";
    Error(Settings) unknown_ending()
        "The file's name must end in .json, .csv, .txt, .svg or .html.";
    Error(Settings) file_given_twice(path: &str)
        "{path} is given twice, so its rows would count twice.";
    Error(File) central_named_as_site(name: &str)
        "A site and the central file are both named {name}. Rename the file.";
    Error(Settings) malformed_pair(flag: &str, form: &str, given: &str)
        "--{flag} takes {form}, and not {given}. Write \\, for a comma inside a name.";
    Error(Settings) repeated_pair(flag: &str, column: &str)
        "--{flag} takes each column once, and {column} is given twice.";
    Error(Settings) site_needed()
        "This step needs a site.";
    Error(Settings) site_not_saved()
        "A site's rows are not saved with it. Make it again with fedquant_site().";
    Error(Limit) no_thread(detail: &str)
        "No thread can be started: {detail}.";
    Warning new_ledger(path: &str)
        "There is no ledger {path} yet, so one is started.";

    Note after_plan()
        "Next, send this plan to each site. Each site answers with `site select`. Give the plan and the answers to \
         `central merge`.";
    Note after_model(has_fourth_round: bool, has_central_rows: bool)
        "Next, send this model to each site. Each site answers with `site summarize`. Give the model and the answers to \
         {has_fourth_round?`central refine`, which begins the last round|`central infer`, which gives the result}.\
         {has_central_rows? Give your own file again too, with --central.}";
    Note after_estimate(has_central_rows: bool)
        "Next, send this estimate to each site. Each site answers with `site refine`. For the result, give the estimate, \
         the summaries and the new answers to `central infer`.\
         {has_central_rows? Give your own file again too, with --central.}";
    Note rounds_not_in_plan()
        "A plan does not fix the number of rounds. To stop after three, give the model and the summaries to \
         `central infer`.";
}
