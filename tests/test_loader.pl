:- module(test_loader, []).
:- use_module(library(plunit)).
:- use_module(library(filesex)).
:- use_module(process_support).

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

% The real version query, compiled as if for version 8.4.3, before code that must not run.
build_for_another_version(Directory, Library) :-
    directory_file_path(Directory, 'other.c', Source),
    write_file(Source, "#include \"shim.c\"\n#include <stdlib.h>\n\c
                        static foreign_t crash(void) { abort(); }\n\c
                        void install(void) { safe_unify_offer(crash); }\n"),
    project_path('src/boundary', Boundary),
    current_prolog_flag(home, Home),
    directory_file_path(Home, include, Include),
    must_run(cc, ['-shared', '-fPIC', '-DPLVERSION=80403', '-I', Boundary, '-I', Include,
                  '-o', Library, Source], []).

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
test(library_for_another_version) :-
    in_temporary_directory(Directory,
        (   bare_pack(Directory, Library),
            build_for_another_version(Directory, Library),
            refused(Directory, "built for SWI-Prolog 8.4.3, but this is")
        )).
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
            directory_file_path(Directory, 'program.pl', Program),
            write_file(Program, ":- use_module(library(safe_unify)).\n"),
            must_run(swipl, ['-f', none, '--no-packs', '--on-error=status', '-p', 'library=prolog',
                             Save, '--autoload=false', '-o', state, '-c', 'program.pl'],
                     [cwd(Directory)]),
            ( Save == '--foreign=save' -> delete_file(Library) ; true ),
            directory_file_path(Directory, state, State),
            run_program(swipl, ['-x', State, '-g', '\\+ nsto(X, f(X)), writeln(sound)', '-t', halt],
                        [cwd(/)], Status, Output),
            Ending = Status-Output
        )).

:- end_tests(loader).
