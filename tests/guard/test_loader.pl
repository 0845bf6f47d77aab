:- module(test_loader, []).
:- use_module(library(plunit)).
:- use_module(library(filesex)).
:- use_module(library(safe_unify/host/foreign), []).
:- use_module('../support/process_support').

% Directory becomes a pack without its foreign library, which belongs at Library.
bare_pack(Directory, Library) :-
    project_path(prolog, From),
    directory_file_path(Directory, prolog, To),
    copy_directory(From, To),
    library_path(Relative),
    directory_file_path(Directory, Relative, Library),
    file_directory_name(Library, Folder),
    make_directory_path(Folder).

library_path(Relative) :-
    current_prolog_flag(arch, Arch),
    current_prolog_flag(shared_object_extension, Extension),
    format(atom(Relative), "lib/~w/safe_unify.~w", [Arch, Extension]).

built_library(Library) :-
    library_path(Relative),
    project_path(Relative, Library).

load(Directory, Extra, Status, Output) :-
    append([ ['-f', none, '--no-packs', '--on-error=status', '-p', 'library=prolog'], Extra,
             ['-g', 'use_module(library(safe_unify))', '-g', 'nsto(a, _)', '-t', halt] ], Arguments),
    run_program(swipl, Arguments, [cwd(Directory)], Status, Output).

refused(Directory, Cause) :-
    load(Directory, [], Status, Output),
    assertion(Status == exit(2)),
    assertion(sub_string(Output, _, _, _, Cause)),
    assertion(sub_string(Output, _, _, _, "pack_rebuild(safe_unify)")).

% The real version query, with the version of one part changed, before code that must not run.
build_stand_in(Directory, Library, Flags, Bindings) :-
    format(string(Text), "#include \"shim.c\"\n#include <stdlib.h>\n\c
                          static foreign_t crash(void) { abort(); }\n\c
                          void install(void) { safe_unify_offer(crash, ~w); }\n", [Bindings]),
    compile_c(Directory, Text, ['-DSAFE_UNIFY_BUILD="another"'|Flags], Library).

compile_c(Directory, Text, Flags, Library) :-
    directory_file_path(Directory, 'other.c', Source),
    write_file(Source, Text),
    project_path('src/boundary', Boundary),
    current_prolog_flag(home, Home),
    directory_file_path(Home, include, Include),
    must_run(cc, ['-shared', '-fPIC', '-I', Boundary, '-I', Include, '-o', Library, Source|Flags],
             []).

other_version(shim, ['-DPLVERSION=80403'], Running) :-
    current_prolog_flag(version, Running).
other_version(bindings, [], 80403).

save_state(Directory, Program, Save) :-
    directory_file_path(Directory, 'program.pl', File),
    write_file(File, Program),
    must_run(swipl, ['-f', none, '--no-packs', '--on-error=status', '-p', 'library=prolog',
                     Save, '--autoload=false', '-o', state, '-c', 'program.pl'],
             [cwd(Directory)]).

run_state(Directory, Goal, Status, Output) :-
    directory_file_path(Directory, state, State),
    run_program(swipl, ['-x', State, '-g', Goal, '-t', halt], [cwd(/)], Status, Output).

:- begin_tests(loader).

test(missing_library) :-
    in_temporary_directory(Directory,
        (   bare_pack(Directory, Library),
            string_concat(Library, " is missing", Cause),
            refused(Directory, Cause)
        )).
test(damaged_library) :-
    in_temporary_directory(Directory,
        (   bare_pack(Directory, Library),
            write_file(Library, "no shared object"),
            refused(Directory, "is damaged")
        )).
test(library_for_another_version, forall(other_version(_, Flags, Bindings))) :-
    in_temporary_directory(Directory,
        (   bare_pack(Directory, Library),
            build_stand_in(Directory, Library, Flags, Bindings),
            refused(Directory, "built for SWI-Prolog 8.4.3, but this is")
        )).
test(library_of_the_first_release) :-
    in_temporary_directory(Directory,
        (   bare_pack(Directory, Library),
            compile_c(Directory, "void install(void) {}\n", [], Library),
            refused(Directory, "an earlier release")
        )).
test(loader_of_the_first_release, error(permission_error(load, foreign_library, safe_unify))) :-
    safe_unify_foreign:built_for(_).
test(library_on_the_foreign_path, Status == exit(0)) :-
    built_library(Library),
    file_directory_name(Library, Folder),
    atom_concat('foreign=', Folder, Alias),
    in_temporary_directory(Directory,
        (   bare_pack(Directory, _),
            load(Directory, ['-p', Alias], Status, _)
        )).
test(saved_state, [forall(member(Save, ['--class=runtime', '--foreign=save'])),
                   Ending == exit(0)-"sound\n"]) :-
    built_library(Built),
    in_temporary_directory(Directory,
        (   bare_pack(Directory, Library),
            copy_file(Built, Library),
            save_state(Directory, ":- use_module(library(safe_unify)).\n", Save),
            ( Save == '--foreign=save' -> delete_file(Library) ; true ),
            run_state(Directory, '\\+ nsto(X, f(X)), writeln(sound)', Status, Output),
            Ending = Status-Output
        )).
test(saved_state_of_another_build, [forall(member(Saved, [with_core, without_core]))]) :-
    built_library(Built),
    in_temporary_directory(Directory,
        (   bare_pack(Directory, Library),
            ( Saved == with_core -> copy_file(Built, Library) ; true ),
            save_state(Directory, ":- use_module(library(safe_unify)).\n", '--class=runtime'),
            build_stand_in(Directory, Library, [], 'PLVERSION'),
            run_state(Directory, 'nsto(a, _)', Status, Output),
            assertion(Status == exit(2)),
            assertion(sub_string(Output, _, _, _, "saved with another build"))
        )).
test(sound_file_in_a_state_of_another_build,
     forall(member(Before, ["", ":- forall(between(1, 20000, _), main(_)).\n"]))) :-
    built_library(Built),
    string_concat(":- use_module(library(safe_unify)).\n:- sound_unification.\n\c
                   join([], L, L).\njoin([H|T], L, [H|R]) :- join(T, L, R).\n\c
                   main(Z) :- \\+ join([a], Y, Y), numlist(1, 50, L), join(L, L, [Z|_]).\n\c
                   :- use_module(library(lists)).\n", Before, Program),
    in_temporary_directory(Directory,
        (   bare_pack(Directory, Library),
            copy_file(Built, Library),
            save_state(Directory, Program, '--class=runtime'),
            build_stand_in(Directory, Library, [], 'PLVERSION'),
            run_state(Directory, 'main(1)', Status, Output),
            assertion(Status-Output = exit(0)-_),
            assertion(sub_string(Output, _, _, _, "saved with another build")),
            assertion(\+ sub_string(Output, _, _, _, "ERROR"))
        )).

:- end_tests(loader).
