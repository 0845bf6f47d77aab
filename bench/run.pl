:- module(bench_run, [benchmark/0]).

/** <module> The benchmark's command line

    make bench
    make bench PROGRAMS=folder
    make bench BENCH='--thorough --sections=checks,scaling --only=queue,typed_terms'
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(main), [argv_options/3]).
:- use_module(library(option)).
:- use_module(cases).
:- use_module(load_cost).
:- use_module(measure).
:- use_module(start_up).
:- use_module(tables).

opt_type(thorough, thorough, boolean).
opt_type(sections, sections, atom).
opt_type(only, only, atom).
opt_type(skip, skip, atom).
opt_type(table, (table), file(write)).

opt_help(help(usage), " [option ...] [FOLDER ...]").
opt_help(help(footer), "\nEach FOLDER holds programs with top/0. If FOLDER/placed/ has a file of the same\n\c
                        name, its predicates replace the program's in the variant `placed`.").
opt_help(thorough, "More and longer rounds, and all sections: for figures that are quoted").
opt_help(sections, "Some of programs, checks, paper, scaling, beside, start, growth and load \c
                    (default: all but the last two)").
opt_help(only, "Run only the programs with these names").
opt_help(skip, "Leave out these variants: linearised, flag").
opt_help((table), "Write the times over the flag's to this file, for `make plots`").

opt_meta(sections, 'A,B').
opt_meta(only, 'A,B').
opt_meta(skip, 'A,B').

effort(false, effort{launches:1, rounds:15, slice:0.004, patience:1}).
effort(true, effort{launches:3, rounds:30, slice:0.008, patience:5}).

section_title(programs(Folder), Title) :-
    file_base_name(Folder, Name),
    format(atom(Title), 'Programs in ~w', [Name]).
section_title(checks, 'Programs that need checks').
section_title(paper, 'The paper''s programs, called from outside').
section_title(scaling, 'Scaling, N = 20,000').
section_title(beside, 'Plain code, alone and beside the pack and a sound file').
section_title(growth, 'Scaling, N = 200,000').

%!  benchmark is det.
%
%   Runs the benchmark. Halts with 1 if the pack gave a wrong answer or none,
%   and with 2 on bad use.

benchmark :-
    current_prolog_flag(argv, Arguments),
    argv_options(Arguments, Folders, Options),
    option(thorough(IsThorough), Options, false),
    effort(IsThorough, Effort),
    plan(Folders, Options, Plan, StartCases, LoadCases),
    listed(skip, Options, [linearised, flag], [], Skipped),
    format("CPU time over the baseline: `placed` (checks only where needed) if the program has it,~n\c
            else `unchecked` (plain Prolog) if that is right, else `flag`. `file` and `global` are the scopes.~n\c
            `>` marks a run that was stopped, `wrong` an answer unlike the flag's.~n"),
    maplist(run_section(Effort, Skipped), Plan, Tables),
    forall(( memberchk(scaling-Small, Tables), memberchk(growth-Large, Tables) ), print_growth(Small, Large)),
    print_start_costs(StartCases, Effort),
    run_load_cases(LoadCases, Effort, Verdicts),
    forall(option(table(File), Options), save_table(File, Tables)),
    (   ( memberchk(false, Verdicts) ; unverified(Tables) )
    ->  print_message(error, format("Some answers are wrong or missing: see the tables", [])),
        halt(1)
    ;   true
    ).

plan(Folders, Options, Plan, StartCases, LoadCases) :-
    forall(( member(Folder, Folders), \+ ( exists_directory(Folder), section_case(programs(Folder), _, _) ) ),
           bad_use("~w is not a folder with .pl files", [Folder])),
    Usual = [programs, checks, paper, scaling, beside, start],
    append(Usual, [growth, load], Known),
    ( option(thorough(true), Options) -> Default = Known ; Default = Usual ),
    listed(sections, Options, Known, Default, Chosen),
    findall(Section-Name-Case,
            ( chosen_section(Chosen, Folders, Section), section_case(Section, Name, Case) ),
            Cases),
    findall(Name, ( memberchk(load, Chosen), load_case(Name) ), Loads),
    findall(Name, ( memberchk(start, Chosen), start_case(Name) ), Starts),
    findall(Name, ( member(_-Name-_, Cases) ; member(Name, Starts) ; member(Name, Loads) ), Names0),
    list_to_set(Names0, Names),
    listed(only, Options, Names, Names, Only),
    (   Only == []
    ->  bad_use("Nothing to run: name a folder for the section `programs`", [])
    ;   true
    ),
    intersection(Starts, Only, StartCases),
    intersection(Loads, Only, LoadCases),
    findall(Section-Selected,
            ( chosen_section(Chosen, Folders, Section),
              findall(Case, ( member(Section-Name-Case, Cases), memberchk(Name, Only) ), Selected),
              Selected \== [] ),
            Plan).

chosen_section(Chosen, Folders, Section) :-
    member(Name, Chosen),
    (   Name == programs
    ->  member(Folder, Folders),
        Section = programs(Folder)
    ;   section_variants(Name, _),
        Section = Name
    ).

listed(Name, Options, Known, Default, Values) :-
    Option =.. [Name, Text],
    (   option(Option, Options)
    ->  atomic_list_concat(Values, ',', Text),
        atomic_list_concat(Known, ', ', Choices),
        forall(( member(Value, Values), \+ memberchk(Value, Known) ),
               bad_use("--~w does not know `~w`; it takes ~w", [Name, Value, Choices]))
    ;   Values = Default
    ).

bad_use(Format, Arguments) :-
    print_message(error, format(Format, Arguments)),
    halt(2).

run_section(Effort, Skipped, Section-Cases, Section-Rows) :-
    section_variants(Section, All),
    subtract(All, Skipped, Variants),
    section_title(Section, Title),
    print_heading(Title, Variants),
    maplist(run_case(Effort, Variants), Cases, Rows),
    ( Section == beside -> true ; print_means(Variants, Rows) ).

run_case(Effort, Variants, Case, Name-Results) :-
    Case = case(Name, _, _, _),
    measure(Case, Variants, Effort, Results),
    print_row(Variants, Name, Results).

run_load_cases([], _, []) :-
    !.
run_load_cases(Names, Effort, Verdicts) :-
    print_load_heading,
    findall(Verified, ( member(Name, Names), print_load_cost(Name, Effort, Verified) ), Verdicts).

unverified(Tables) :-
    member(_-Rows, Tables),
    member(_-Results, Rows),
    member(Variant, [file, global, placed, beside]),
    memberchk(Variant-Result, Results),
    Result \= seconds(_),
    Variant-Result \= global-over(_).

save_table(File, Tables) :-
    findall(Title-Rows,
            ( member(Section-Rows, Tables), \+ memberchk(Section, [growth, beside]), section_title(Section, Title) ),
            Sections),
    write_table(File, Sections),
    format("~nWrote ~w~n", [File]).
