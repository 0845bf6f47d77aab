:- module(test_install, []).
:- use_module(library(plunit)).
:- use_module(library(filesex)).
:- use_module(library(readutil)).
:- use_module(process_support).

/** <module> Installation as a pack

Each test installs a copy of the sources into an empty data directory, with the pack server
switched off. Cargo works in a copy of the checkout's build, so that little is compiled again.
*/

% Lays out Top/safe_unify (the sources), Top/target and Top/data.
workspace(Top, Source, environment(Variables)) :-
    maplist(directory_file_path(Top), [safe_unify, target, data], [Source, Target, Data]),
    project_path('.', Root),
    copy_tree(Root, Source, ['./target', './lib', './.git']),
    (   getenv('CARGO_TARGET_DIR', Built)
    ->  true
    ;   project_path(target, Built)
    ),
    maplist([Base, Path]>>directory_file_path(Base, release, Path), [Built, Target], [From, To]),
    copy_tree(From, To, ['./incremental']),
    build_without_optimising(Data),
    current_prolog_flag(executable, Prolog),
    Variables = [ 'CARGO_TARGET_DIR'=Target, 'XDG_DATA_HOME'=Data, 'XDG_DATA_DIRS'=Data,
                  'SWIPL'=Prolog, 'MAKEFLAGS'='' ].

% An unpacked or cloned pack has new files, so Cargo compiles the core again.
build_without_optimising(Directory) :-
    directory_file_path(Directory, '.cargo', Folder),
    make_directory_path(Folder),
    directory_file_path(Folder, 'config.toml', File),
    write_file(File, "[profile.release.package.safe_unify]\nopt-level = 0\n").

% Keeps the modification times, which Cargo goes by.
copy_tree(From, To, Excluded) :-
    make_directory_path(To),
    maplist(atom_concat('--exclude='), Excluded, Flags),
    Script = 'from=$1 to=$2; shift 2; \c
              tar -C "$from" --format=posix "$@" -cf - . | tar -C "$to" -xf -',
    must_run(sh, ['-c', Script, sh, From, To|Flags], []).

install(Spec, Options, Top, Environment) :-
    Offline = [interactive(false), inquiry(false), register(false), global(false)],
    append(Options, Offline, All),
    format(atom(Goal), "~q", [pack_install(Spec, All)]),
    must_run(swipl, [ '-f', none, '--on-error=status', '-g', 'use_module(library(prolog_pack))',
                      '-g', 'set_setting(prolog_pack:server, \'\')', '-g', Goal, '-t', halt ],
             [cwd(Top), Environment]).

installed_example_is_sound(Top, Environment) :-
    directory_file_path(Top, 'data/swi-prolog/pack/safe_unify/examples/type_inference.pl', Example),
    run_program(swipl, ['-f', none, '--on-error=status', '-g', main, '-t', halt, Example],
                [cwd(/), Environment], Status, Output),
    sound(Status, Output).

sound(Status, Output) :-
    assertion(Status-Output = exit(0)-_),
    assertion(sub_string(Output, _, _, _, "self_application: type error")).

:- begin_tests(install).

test(from_the_checkout_twice) :-
    in_temporary_directory(Top,
        (   workspace(Top, Source, Environment),
            forall(between(1, 2, _),
                   (   run_program(make, [demo], [cwd(Source), Environment], Status, Output),
                       sound(Status, Output)
                   )),
            installed_example_is_sound(Top, Environment)
        )).
test(from_an_archive) :-
    project_path('pack.pl', Description),
    read_file_to_terms(Description, Fields, []),
    memberchk(version(Version), Fields),
    format(atom(Archive), "safe_unify-~w.tgz", [Version]),
    in_temporary_directory(Top,
        (   workspace(Top, Source, Environment),
            must_run(tar, ['-czf', Archive, safe_unify], [cwd(Top)]),
            delete_directory_and_contents(Source),
            install(Archive, [], Top, Environment),
            installed_example_is_sound(Top, Environment)
        )).
test(from_a_git_repository) :-
    in_temporary_directory(Top,
        (   workspace(Top, Source, Environment),
            forall(member(Arguments,
                          [ [init], [add, '.'],
                            [ '-c', 'user.name=Test', '-c', 'user.email=test@example.invalid',
                              '-c', 'commit.gpgsign=false', commit, '-m', 'Test' ] ]),
                   must_run(git, Arguments, [cwd(Source)])),
            install(safe_unify, [pack(safe_unify), url(Source), git(true)], Top, Environment),
            delete_directory_and_contents(Source),
            installed_example_is_sound(Top, Environment)
        )).

:- end_tests(install).
