:- module(safe_unify_report,
          [ print_report/2,             % +File, +Options
            program_report/3,           % +Program, +Options, -Report
            site_counts/2               % +Sites, -Counts
          ]).
:- set_module(base(system)).
:- use_module(library(aggregate), [aggregate_all/3]).
:- use_module(library(apply), [maplist/2, maplist/3, partition/4]).
:- use_module(library(assoc), [get_assoc/3, list_to_assoc/2]).
:- use_module(library(error), [domain_error/2, must_be/2]).
:- use_module(library(lists), [member/2]).
:- use_module(library(occurs), [occurrences_of_var/3]).
:- use_module(library(option), [option/3]).
:- use_module(library(terms), [mapargs/3]).
:- use_module('../guard/cyclic_warning', [never_finite_unification/3]).
:- use_module('../source/source_program', [program_unit/3]).
:- use_module(accepted, [accept_by_comments/2]).
:- use_module(budget).
:- use_module(report_text, [report_messages/3]).
:- use_module(sites).
:- autoload(remedy, [find_remedies/5]).
:- autoload(witness, [find_witnesses/6]).

/** <module> Explain the checks of a program

Adds to each verdict what is known of its cause. It must never change a verdict.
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
    report_messages([Report], Options, Messages),
    maplist(print_message(information), Messages).

report_option(explain(Explain)) => must_be(boolean, Explain).
report_option(proofs(Proofs)) => must_be(boolean, Proofs).
report_option(witness_steps(Steps)) => must_be(nonneg, Steps).
report_option(all(All)) => must_be(boolean, All).
report_option(time_limit(Seconds)) =>
    must_be(number, Seconds),
    ( Seconds > 0 -> true ; domain_error(positive_number, Seconds) ).
report_option(_) => fail.

%!  program_report(+Program, +Options, -Report:dict) is det.
%
%   The keys of Report are `file`, `entries` (those declared), `problems`, `never_finite` (a list of
%   `never_finite(File:Line, Var, Term, Names)`), `exhausted` (the budgets that ran out), `counts`
%   and `sites`. These are as from located_sites/4, with the following keys where they apply:
%
%     - witness, remedy, accepted
%     - witness_kind: `own` if the query is a declared entry or one of the program's own goals,
%       `plain` if it repeats no variable, else `misuse`
%     - shared_by: `caller` if the check is needed only when a caller passes shared variables. The
%       option `rank(false)` saves the analysis that finds this out.

program_report(Program, Options, Report) :-
    program_entries(Program, Options, Entries),
    declared_entries(Program, Options, Declared),
    cycle_mode(Program, Options, Mode),
    located_sites(Program, Entries, Mode, Located),
    (   option(rank(true), Options, true)
    ->  mark_callers_sharing(Program, Entries, Declared, Mode, Located, Ranked)
    ;   Ranked = Located
    ),
    (   option(explain(true), Options, true)
    ->  explain(Program, Entries, Declared, Mode, Options, Ranked, Explained, Exhausted)
    ;   Explained = Ranked, Exhausted = []
    ),
    accept_by_comments(Explained, Sites),
    findall(never_finite(File:Line, Var, Term, Names),
            ( reported_unit(Program, Unit),
              Unit.role == named,
              member(clause(_, clause(Clause, _, Origin, _)), Unit.items),
              Origin = origin(File, Line, _, Names, _),
              never_finite_unification(Clause, Var, Term)
            ),
            NeverFinite),
    findall(Problem, program_problem(Program, Problem), Problems),
    findall(Head,
            ( member(entry(Head), Options) ; member(entry(Head), Program.options) ),
            Heads),
    site_counts(Sites, Counts),
    Report = report{file:Program.file, entries:Heads, problems:Problems, exhausted:Exhausted,
                    never_finite:NeverFinite, counts:Counts, sites:Sites}.

% A module that was only followed does not make the named files unreadable.
program_problem(Program, Problem) :-
    program_unit(Program, _, Unit),
    (   Unit.role == named
    ->  member(Problem, Unit.problems)
    ;   memberchk(problem(error, Location, Cause), Unit.problems),
        Problem = problem(warning, Location, unread_module(Cause))
    ).

mark_callers_sharing(Program, Entries, Declared, Mode, Sites0, Sites) :-
    maplist(without_sharing(Declared), Entries, Polite),
    (   Polite \== Entries,
        member(Site, Sites0),
        get_dict(verdict, Site, kept(_))
    ->  reported_keys(Program, Keys),
        program_verdicts(Program, Polite, Mode, Keys, All),
        merge_verdicts(report, All, Verdicts),
        findall(At-_{shared_by:caller}, member(At-(safe(_)-_), Verdicts), Marks),
        add_findings(Marks, Sites0, Sites)
    ;   Sites = Sites0
    ).

without_sharing(Declared, Module:Head, Module:Polite) :-
    (   ( atom(Head) ; memberchk(Module:Head, Declared) )
    ->  Polite = Head
    ;   mapargs(linear, Head, Polite)
    ).

linear(_, linear).

explain(Program, Entries, Declared, Mode, Options, Sites0, Sites, Exhausted) :-
    option(witness_steps(Each), Options, 200_000),
    length(Program.files, Count),
    Steps is Each * Count,
    option(time_limit(Seconds), Options, 10),
    Half is Seconds / 2,
    new_budget(Half, ForWitnesses),
    new_budget(Seconds, ForRemedies),
    find_witnesses(Program, Entries, Sites0, Steps, ForWitnesses, Found),
    maplist(witness_keys(Declared), Found, Witnesses),
    add_findings(Witnesses, Sites0, Sites1),
    find_remedies(Program, Mode, Sites0, ForRemedies, Heads),
    findall(At-_{remedy:Head}, member(At-Head, Heads), Remedies),
    add_findings(Remedies, Sites1, Sites),
    findall(Which, ( member(Budget, [ForWitnesses, ForRemedies]), exhausted(Budget, Which) ), All),
    sort(All, Exhausted).

witness_keys(Declared, At-((Module:Head)-Query), At-_{witness:Shown, witness_kind:Kind}) :-
    (   ( atom(Head) ; Head = (:- _) ; memberchk(Module:Head, Declared) )
    ->  Kind = own
    ;   term_variables(Query, Variables),
        forall(member(Variable, Variables), occurrences_of_var(Variable, Query, 1))
    ->  Kind = plain
    ;   Kind = misuse
    ),
    (   ( Module == user ; At = at(Module:_, _, _) )
    ->  Shown = Query
    ;   Shown = Module:Query
    ).

add_findings(Pairs, Sites0, Sites) :-
    list_to_assoc(Pairs, Findings),
    maplist(add_finding(Findings), Sites0, Sites).

add_finding(Findings, Site0, Site) :-
    (   get_assoc(Site0.at, Findings, Keys)
    ->  put_dict(Keys, Site0, Site)
    ;   Site = Site0
    ).

%!  site_counts(+Sites, -Counts:dict) is det.

site_counts(Sites, counts{safe:Safe, kept:Kept, unreachable:Unreachable, witnessed:Witnessed}) :-
    count_sites(Sites, verdict, safe(_), Safe),
    count_sites(Sites, verdict, kept(_), Kept),
    count_sites(Sites, verdict, unreachable, Unreachable),
    count_sites(Sites, witness, _, Witnessed).

count_sites(Sites, Key, Value, Count) :-
    aggregate_all(count, ( member(Site, Sites), get_dict(Key, Site, Value) ), Count).
