:- module(safe_unify_report,
          [ print_report/2,             % +File, +Options
            program_report/3            % +Program, +Options, -Report
          ]).
:- set_module(base(system)).
:- use_module(library(aggregate), [aggregate_all/3]).
:- use_module(library(apply), [maplist/2, maplist/3, partition/4]).
:- use_module(library(assoc), [get_assoc/3, list_to_assoc/2]).
:- use_module(library(error), [must_be/2]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(option), [option/3]).
:- use_module('../guard/cyclic_warning', [never_finite_unification/3]).
:- use_module(report_text, [report_messages/3]).
:- use_module(sites).
:- autoload(remedy, [find_remedies/4]).
:- autoload(witness, [find_witnesses/5]).

/** <module> Explain the checks of a source file
*/

%!  print_report(+File, +Options:list) is det.
%
%   Does the work of occur_check_report/2.

print_report(Spec, Options) :-
    must_be(list, Options),
    partition(report_option, Options, _, SiteOptions),
    read_program(Spec, SiteOptions, Program),
    raise_first_error(Program),
    program_report(Program, Options, Report),
    report_messages(Report, Options, Messages),
    maplist(print_message(information), Messages).

report_option(explain(Explain)) => must_be(boolean, Explain).
report_option(proofs(Proofs)) => must_be(boolean, Proofs).
report_option(witness_steps(Steps)) => must_be(nonneg, Steps).
report_option(_) => fail.

%!  program_report(+Program, +Options, -Report:dict) is det.
%
%   The keys of Report are `file`, `entries` (those declared), `problems`, `never_finite` (a list of
%   `never_finite(File:Line, Var, Term, Names)`), `counts`, and `sites`. These are as from
%   located_sites/4, with the keys `witness` and `remedy` where one was found.

program_report(Program, Options, Report) :-
    program_entries(Program, Options, Entries),
    cycle_mode(Program, Options, Mode),
    located_sites(Program, Entries, Mode, Located),
    (   option(explain(true), Options, true)
    ->  option(witness_steps(Steps), Options, 200_000),
        find_witnesses(Program, Entries, Located, Steps, Witnesses),
        find_remedies(Program, Mode, Located, Remedies),
        add_findings(witness, Witnesses, Located, Witnessed),
        add_findings(remedy, Remedies, Witnessed, Sites)
    ;   Sites = Located
    ),
    findall(never_finite(File:Line, Var, Term, Names),
            ( member(clause(_, clause(Clause, _, Origin, _)), Program.items),
              Origin = origin(File, Line, _, Names, _),
              never_finite_unification(Clause, Var, Term)
            ),
            NeverFinite),
    append(Options, Program.options, AllOptions),
    findall(Head, member(entry(Head), AllOptions), Declared),
    site_counts(Sites, Counts),
    Report = report{file:Program.file, entries:Declared, problems:Program.problems,
                    never_finite:NeverFinite, counts:Counts, sites:Sites}.

add_findings(Key, Pairs, Sites0, Sites) :-
    list_to_assoc(Pairs, Findings),
    maplist(add_finding(Key, Findings), Sites0, Sites).

add_finding(Key, Findings, Site0, Site) :-
    (   get_assoc(Site0.at, Findings, Finding)
    ->  put_dict(Key, Site0, Finding, Site)
    ;   Site = Site0
    ).

site_counts(Sites, counts{safe:Safe, kept:Kept, unreachable:Unreachable, witnessed:Witnessed}) :-
    count_sites(Sites, verdict, safe(_), Safe),
    count_sites(Sites, verdict, kept(_), Kept),
    count_sites(Sites, verdict, unreachable, Unreachable),
    count_sites(Sites, witness, _, Witnessed).

count_sites(Sites, Key, Value, Count) :-
    aggregate_all(count, ( member(Site, Sites), get_dict(Key, Site, Value) ), Count).
