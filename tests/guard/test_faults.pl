:- module(test_faults, []).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(readutil)).
:- use_module(library(thread)).
:- use_module('../support/install_support').
:- use_module('../support/process_support').

/** <module> Programs that a sound file could get wrong, in both scopes, with and without the core

Each program of cases/faults runs in processes of its own, and may define:

  - main/0 and holds(Name), which must succeed.
  - as_flag(Name, Result), whose first Result must be what plain Prolog gives under the flag.

The environment variable `FAULTS` may hold a pattern for the names of the programs to run.
*/

program(Name) :-
    ( getenv('FAULTS', Chosen) -> true ; Chosen = '*' ),
    format(atom(Relative), 'tests/cases/faults/~w.pl', [Chosen]),
    project_path(Relative, Pattern),
    expand_file_name(Pattern, Files),
    member(File, Files),
    file_base_name(File, Name).

edits(flag, [ ":- sound_unification."-":- set_prolog_flag(occurs_check, true).",
              ":- use_module(library(safe_unify))."-""
            ]).
edits(file, []).
edits(global, [ ":- sound_unification."-":- sound_unification([scope(global)]).",
                "load_sound(M:File, [])"-"load_sound(M:File, [scope(global)])"
              ]).

replace(Old-New, Before, After) :-
    atomic_list_concat(Parts, Old, Before),
    atomic_list_concat(Parts, New, After).

:- dynamic coreless/1.

make_copy :-
    tmp_file(coreless, Root),
    assertz(coreless(Root)),
    copy_without_core(Root).

remove_copy :-
    forall(retract(coreless(Root)), delete_directory_and_contents(Root)).

library_folder(no_core, Folder) :-
    !,
    coreless(Root),
    directory_file_path(Root, prolog, Folder).
library_folder(_, Folder) :-
    project_path(prolog, Folder).

outcome(Name, Text, Way-Scope, Status-Lines) :-
    edits(Scope, Edits),
    foldl(replace, Edits, Text, Edited),
    library_folder(Way, Folder),
    atom_concat('library=', Folder, Path),
    project_path('tests/support/fault_runner.pl', Runner),
    current_prolog_flag(executable, Prolog),
    in_temporary_directory(Directory,
        (   directory_file_path(Directory, Name, File),
            write_file(File, Edited),
            run_program(sh, [ '-c', 'ulimit -t "${CPU_SECONDS:-30}"; exec "$@"', sh,
                              Prolog, '-q', '-f', none, '--no-packs', '--on-error=status', '-p', Path,
                              '-g', 'fault_runner:run', '-t', halt, Runner, '--', Way, Scope, File
                            ],
                        [cwd(Directory)], Status, Output)
        )),
    split_string(Output, "\n", "", Lines).

differences(Name, Differences) :-
    atom_concat('tests/cases/faults/', Name, Relative),
    project_path(Relative, File),
    read_file_to_string(File, Text, []),
    (   sub_string(Text, _, _, _, "\nas_flag(")
    ->  outcome(Name, Text, flag-flag, Ending-Expected),
        assertion(Ending-Expected = exit(0)-[_, _|_])
    ;   Expected = [""]
    ),
    Ways = [fast-file, fast-global, no_core-file, no_core-global],
    concurrent_maplist(outcome(Name, Text), Ways, Outcomes),
    findall(differs(Name, Way, Status, got(Extra), expected(Missing)),
            (   nth1(Number, Ways, Way),
                nth1(Number, Outcomes, Status-Lines),
                Status-Lines \== exit(0)-Expected,
                subtract(Lines, Expected, Extra),
                subtract(Expected, Lines, Missing)
            ),
            Differences).

:- begin_tests(faults, [setup(make_copy), cleanup(remove_copy)]).

test(program, [forall(program(Name)), Differences == []]) :-
    differences(Name, Differences).

:- end_tests(faults).
