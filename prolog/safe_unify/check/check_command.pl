:- module(safe_unify_check_command,
          [ check_paths/4               % +Paths, +Analysis, +Options, -Status
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/5, include/3, maplist/3]).
:- use_module(library(lists), [append/2, append/3, list_to_set/2, member/2, nth1/3]).
:- use_module(library(option), [option/2, option/3]).
:- use_module(accepted, [accept_by_baseline/3, read_baseline/2, write_baseline/2]).
:- use_module(console).
:- use_module(findings, [open_site/2]).
:- use_module(projects).
:- use_module(report, [program_report/3, site_counts/2]).
:- use_module(report_json, [report_json/2, write_json/1]).
:- use_module(report_text, [report_messages/3]).
:- use_module(sites, [defines_entry/2, source_file_path/2]).
:- autoload(report_sarif, [sarif_log/4]).

/** <module> `safe_unify check`, without --run

A file that cannot be read must never keep the others from being reported.
*/

:- meta_predicate aside_from_output(0).

%!  check_paths(+Paths, +Analysis, +Options, -Status) is det.
%
%   Reports on Paths. Analysis has the options of read_files/3, and Options those of the command.

check_paths(Paths, Analysis, Given, Status) :-
    option(format(Format), Given, text),
    explains(Paths, Given, Explain),
    ( Format == json -> Rank = false ; Rank = true ),
    findall(Option, ( member(Option, Given), Option \= entry(_) ), Others),
    Options = [explain(Explain), rank(Rank)|Others],
    ( option(baseline(Known), Options) -> read_baseline(Known, Baseline) ; Baseline = none ),
    findall(Extension, member(extension(Extension), Analysis), Extensions),
    maplist(source_files(Extensions), Paths, Lists),
    append(Lists, Listed),
    maplist(resolved, Listed, Resolved),
    list_to_set(Resolved, Inputs),
    findall(File, member(readable(File), Inputs), Files),
    aside_from_output(with_progress("Reading", file_programs(Files, Analysis, Programs))),
    forall(( member(entry(Head), Analysis),
             \+ ( member(Program, Programs), defines_entry(Program, Head) ),
             Programs \== []
           ),
           bad_use("no file defines the entry ~q", [Head])),
    length(Programs, Count),
    foldl(program_reports(Analysis, Options, Count), Programs, Parts, 1, _),
    append(Parts, Unordered),
    maplist(input_report(Unordered), Inputs, Found),
    (   option(write_baseline(New), Options)
    ->  maplist(get_dict(sites), Found, SiteLists),
        append(SiteLists, Sites),
        write_baseline(New, Sites),
        read_baseline(New, Accepted)
    ;   Accepted = Baseline
    ),
    maplist(with_baseline(Accepted), Found, Reports),
    show(Format, Reports, Options),
    status(Reports, Options, Status).

explains(Paths, Options, Explain) :-
    (   option(explain(Explain), Options)
    ->  (   Explain == false, memberchk(deny(witnessed), Options)
        ->  bad_use("--deny=witnessed needs the search that --no-explain turns off", [])
        ;   true
        )
    ;   member(Path, Paths), exists_directory(Path), \+ memberchk(deny(witnessed), Options)
    ->  Explain = false
    ;   Explain = true
    ).

resolved(Path, Input) :-
    (   exists_directory(Path)
    ->  Input = unreadable(Path, "This directory has no readable .pl file")
    ;   catch(source_file_path(Path, File), error(existence_error(_, _), _), fail)
    ->  (   access_file(File, read)
        ->  Input = readable(File)
        ;   Input = unreadable(Path, "There is no permission to read this file")
        )
    ;   Input = unreadable(Path, "There is no such file")
    ).

% With --load the program's own directives may write.
aside_from_output(Goal) :-
    current_output(Current),
    once(stream_property(Standard, alias(user_output))),
    setup_call_cleanup(( set_stream(user_error, alias(user_output)), set_output(user_error) ),
                       Goal,
                       ( set_stream(Standard, alias(user_output)), set_output(Current) )).

program_reports(Analysis, Options, Count, Program, Reports, Number, Next) :-
    Next is Number + 1,
    include(applies_to(Program), Analysis, Used),
    append(Used, Options, All),
    format(string(Progress), "Checking program ~D of ~D", [Number, Count]),
    catch(( with_progress(Progress, program_report(Program, All, Report)),
            split_report(Program, Report, Reports)
          ),
          error(Formal, Context),
          ( error_text(error(Formal, Context), Text),
            maplist(failure_report(Text), Program.files, Reports)
          )).

applies_to(Program, entry(Head)) => defines_entry(Program, Head).
applies_to(_, _) => true.

input_report(Reports, readable(File), Report) =>
    once(( member(Report, Reports), get_dict(file, Report, File) )).
input_report(_, unreadable(Path, Text), Report) =>
    failure_report(Text, Path, Report).

failure_report(Text, File, Report) :-
    site_counts([], Counts),
    Report = report{file:File, entries:[], problems:[problem(error, File:1:1, failure(Text))],
                    never_finite:[], exhausted:[], sites:[], counts:Counts}.

with_baseline(Baseline, Report0, Report) :-
    accept_by_baseline(Baseline, Report0.sites, Sites),
    Report = Report0.put(sites, Sites).

status(Reports, Options, Status) :-
    (   member(Report, Reports),
        memberchk(problem(error, _, _), Report.problems)
    ->  Status = 2
    ;   member(deny(Finding), Options),
        has_finding(Finding, Reports)
    ->  Status = 1
    ;   Status = 0
    ).

has_finding(kept, Reports) :-
    open_site(Reports, _).
has_finding(witnessed, Reports) :-
    open_site(Reports, Site),
    get_dict(witness, Site, _).
has_finding('never-finite', Reports) :-
    member(Report, Reports),
    Report.never_finite \== [].

show(text, Reports, Options) :-
    report_messages(Reports, Options, Messages),
    forall(member(Message, Messages),
           (   Message = safe_unify(problem(_, _, _))
           ->  flush_output,
               print_lines(user_error, Message)
           ;   print_lines(user_output, Message)
           )),
    (   length(Reports, Count), Count > 1
    ->  total_counts(Reports, Counts),
        print_lines(user_output, safe_unify(total(Count, Counts)))
    ;   true
    ).
show(json, Reports, _) :-
    set_stream(user_output, encoding(utf8)),
    pack_version(Version),
    format('{"version":"~w","files":[~n', [Version]),
    forall(nth1(Number, Reports, Report),
           ( ( Number > 1 -> format(",~n") ; true ),
             report_json(Report, Value),
             write_json(Value)
           )),
    total_counts(Reports, Counts),
    dict_pairs(Counts, _, Pairs),
    format('~n],"summary":'),
    write_json(object(Pairs)),
    format('}~n').
show(sarif, Reports, _) :-
    set_stream(user_output, encoding(utf8)),
    pack_version(Version),
    sarif_log(Version, Reports, [], Value),
    write_json(Value),
    nl.

total_counts(Reports, Counts) :-
    maplist(get_dict(sites), Reports, Lists),
    append(Lists, Sites),
    site_counts(Sites, Counts).
