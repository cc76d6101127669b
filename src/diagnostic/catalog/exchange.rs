use super::{Diagnostic, Name};

catalog! {
    "Messages and saved files";

    Error(Message) document_too_large(megabytes: usize)
        "The file is past the size limit of {megabytes} MB, or holds more values than a file of that size can.";
    Error(Message) truncated_document()
        "The file is truncated: it ends too early. Get a new copy of it.";
    Error(Message) damaged_document(line: usize)
        "The file is not JSON, or it is damaged at line {line}.";
    Error(Message) foreign_document()
        "The file has no format version or no kind, so fedquant did not write it.";
    Error(Message) newer_format(found: &str, known: usize)
        "The file has format {found}, and this fedquant reads up to format {known}. To open it, update fedquant.";
    Error(Message) edited_document()
        "The file was edited or damaged after it was made: its checksum does not match. Get a new copy of it.";
    Error(Message) malformed_document(detail: &str)
        "The file is malformed: {detail}.";
    Error(Message) other_kind_of_document()
        "It is another kind of file.";
    Error(Message) unknown_kind_of_message()
        "The message is of no known kind.";
    Error(Message) ledger_is_no_message()
        "This is a site's ledger. A ledger is not a message, and it stays at the site.";
    Error(Ledger) unusable_ledger(cause: &Diagnostic)
        "This is not a ledger that can be used. {cause} Give the site's own ledger or a copy of it, because a new ledger \
         would know nothing of earlier studies.";
    Error(SavedResult) unusable_result(cause: &Diagnostic)
        "This is not a result that this fedquant can open. {cause}";

    Error(Message) wrong_step(found: &str, needed: &str)
        "This is {found}, which belongs to another step. This step needs {needed}.";
    Error(Message) out_of_step()
        "The study is at another step. Give the coordinator's latest message.";
    Error(Message) repeated_message()
        "The message is repeated: one from a site of that name is already in. Each site needs its own name.";
    Error(Message) other_study(found: &str, expected: &str)
        "The message is from another study, or from an earlier plan. It has the identity {found}, and this study has \
         {expected}.";
    Error(Message) unknown_site(site: &str, known: &[impl Name])
        "There is no site called “{site}” in this study. The sites are {known}.";
    Error(Message) stale_summary()
        "The summary is stale: it answers another model of this study. Send the site the current model.";
    Error(Message) stale_scores()
        "The scores are stale: they answer another estimate of this study. Send the site the current estimate.";
    Error(Message) central_does_not_select()
        "This site is the central machine, which does not select.";
    Error(Message) not_in_model()
        "The model was made without this site's selection, so the site has nothing to summarise.";
    Error(Message) inconsistent_message(kind: &str, part: &str)
        "The {kind} cannot be used, because its part “{part}” is out of range or does not fit the study. fedquant does not \
         write such a file, so ask for it again.";
    Error(Message) unsound_matrix(matrix: &str, property: &str)
        "The {matrix} matrix in the message is not {property}. fedquant does not write such a message, so ask for it again.";
    Error(Message) wrong_sender()
        "The message is not in the name that goes with the site's key.";
    Error(Limit) model_too_large(columns: usize, limit: usize)
        "The sites select {columns} columns between them, past the limit of {limit}. Raise the penalty{--penalty}.";

    Error(Awaited) awaited_sites(sites: &[impl Name], message: &str)
        "Nothing has come from {sites:site} yet. This step needs {message} from every site. Wait, or go on without \
         {sites#that site|those sites}{--without}.";
    Error(Awaited) summary_needed(site: &str)
        "The summary that site {site} sent in round 3 is needed beside its scores. Give both files.";
    Error(Awaited) no_site_left()
        "No site is left to go on with.";
    Error(Awaited) central_file_missing(site: &str)
        "The rows of the central machine, {site}, are missing. Give its file{--central}.";
    Error(Message) central_file_not_in_plan()
        "The plan was made without a central file. Leave that file out{--central}.";
    Error(Disclosure) no_summaries(cause: &Diagnostic)
        "{cause} No other site could give a summary either.";
}
