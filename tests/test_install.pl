:- module(test_install, []).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(readutil)).
:- use_module(library(uri)).
:- use_module(support/install_support).
:- use_module(support/process_support).

/** <module> Installation as a pack, with and without the tools that build the core
*/

pack_version(Version) :-
    project_path('pack.pl', Description),
    read_file_to_terms(Description, Fields, []),
    memberchk(version(Version), Fields).

archive(Archive) :-
    pack_version(Version),
    format(atom(Archive), "safe_unify-~w.tgz", [Version]).

core_file(Folder, File) :-
    current_prolog_flag(arch, Arch),
    current_prolog_flag(shared_object_extension, Extension),
    format(atom(File), "~w/~w/safe_unify.~w", [Folder, Arch, Extension]).

% Leaves the archive in the place `top`, and no sources.
make_dist(User) :-
    run_as(User, make, [dist]),
    archive(Archive),
    maplist(user_path(User), [source/dist/Archive, top/Archive], [Made, Moved]),
    rename_file(Made, Moved),
    remove_sources(User).

remove_sources(User) :-
    user_path(User, source, Source),
    delete_directory_and_contents(Source).

pack_sources(User) :-
    archive(Archive),
    in_folder(User, top, AtTop),
    run_as(AtTop, tar, ['-czf', Archive, safe_unify]),
    remove_sources(User).

spoil_the_core_of_the_archive(User) :-
    archive(Archive),
    in_folder(User, top, AtTop),
    run_as(AtTop, tar, ['-xzf', Archive]),
    core_file(prebuilt, Relative),
    user_path(User, source/Relative, Core),
    assertion(exists_file(Core)),
    write_file(Core, "for another Prolog"),
    pack_sources(User).

% A Prolog without library(archive) installs from the unpacked folder.
install_archive(User, Output) :-
    archive(Archive),
    (   exists_source(library(archive))
    ->  Spec = Archive
    ;   user_path(User, top, Top),
        must_run(tar, ['-xzf', Archive], [cwd(Top)]),
        user_path(User, source, Source),
        uri_file_name(Spec, Source)
    ),
    pack_command(User, pack_install(Spec, []), Output).

is_installed(User, Core) :-
    probe(Core, Probe),
    user_path(User, installed/'examples/type_inference.pl', Example),
    in_folder(User, home, AtHome),
    run_as(AtHome, swipl, ['--on-error=status', '-g', Probe, '-g', main, '-t', halt, Example],
           Status, Output),
    sound(Status, Output).

probe(core, 'nsto(a, _)').
probe(no_core, 'catch((nsto(a, _), fail), error(safe_unify_core(missing(_)), _), true)').

sound(Status, Output) :-
    assertion(Status-Output = exit(0)-_),
    assertion(sub_string(Output, _, _, _, "self_application: type error")).

says_once_why_it_is_slow(Output, Cause) :-
    split_string(Output, "\n", "", Lines),
    include([Line]>>sub_string(Line, _, _, _, "at the speed of the occurs_check flag"),
            Lines, Notices),
    assertion(( Notices = [Notice],
                sub_string(Notice, _, _, _, Cause),
                sub_string(Notice, _, _, _, "pack_rebuild(safe_unify)")
              )).

% A home for this Prolog, in which the headers can be changed.
separate_headers(User0, User) :-
    current_prolog_flag(home, Home),
    user_path(User0, top/prolog_home, Copy),
    make_directory(Copy),
    forall(( directory_member(Home, Part, []), file_base_name(Part, Name) ),
           (   directory_file_path(Copy, Name, Link),
               (   Name == include
               ->  copy_directory(Part, Link)
               ;   link_file(Part, Link, symbolic)
               )
           )),
    with_variables(User0, ['SWI_HOME_DIR'=Copy], User).

% As a package manager does it: the new file is older than the last build.
install_header(User, Version) :-
    current_prolog_flag(home, Home),
    directory_file_path(Home, 'include/SWI-Prolog.h', Original),
    read_file_to_string(Original, Text, []),
    format(string(Changed), "#ifndef PLVERSION\n#define PLVERSION ~d\n#endif\n~s", [Version, Text]),
    user_path(User, top/'prolog_home/include/SWI-Prolog.h', Header),
    write_file(Header, Changed),
    set_time_file(Header, _, [modified(1000000000)]).

:- begin_tests(install).

test(the_versions_agree) :-
    pack_version(Version),
    project_path('Cargo.toml', Manifest),
    read_file_to_string(Manifest, Text, []),
    format(string(Line), "\nversion = \"~w\"\n", [Version]),
    once(sub_string(Text, _, _, _, Line)).
test(from_the_checkout_twice) :-
    with_user(New,
        (   with_rust(New, User),
            forall(between(1, 2, _),
                   ( run_as(User, make, [demo], Status, Output), sound(Status, Output) )),
            is_installed(User, core)
        )).
test(from_a_git_repository_without_cargo) :-
    with_user(New,
        (   forall(member(Arguments,
                          [ [init], [add, '.'],
                            [ '-c', 'user.name=Test', '-c', 'user.email=test@example.invalid',
                              commit, '-m', 'Test' ] ]),
                   run_as(New, git, Arguments)),
            without_compilers(New, User),
            user_path(User, source, Source),
            pack_command(User, pack_install(safe_unify, [pack(safe_unify), url(Source), git(true)]),
                         Output),
            remove_sources(User),
            says_once_why_it_is_slow(Output, "cargo was not found"),
            is_installed(User, no_core)
        )).
test(with_an_old_rust) :-
    with_user(New,
        (   pack_sources(New),
            without_compilers(New, User),
            user_path(User, tools/cargo, Cargo),
            write_file(Cargo, "#!/bin/sh\necho 'cargo 1.63.0'\n"),
            chmod(Cargo, +x),
            install_archive(User, Output),
            says_once_why_it_is_slow(Output, "Rust 1.63.0 is too old"),
            is_installed(User, no_core)
        )).
test(without_libclang) :-
    with_user(New,
        (   pack_sources(New),
            with_rust(New, Able),
            maplist(user_path(Able), [home, target/'release/prolog-headers'], [Empty, Stamp]),
            delete_file(Stamp),
            with_variables(Able, ['LIBCLANG_PATH'=Empty], User),
            install_archive(User, Output),
            says_once_why_it_is_slow(Output, "libclang was not found"),
            is_installed(User, no_core)
        )).
test(a_core_is_kept_only_while_its_sources_are) :-
    with_user(New,
        (   without_compilers(New, User),
            project_path(lib, Built),
            user_path(User, source/lib, Copy),
            copy_tree(Built, Copy, []),
            run_as(User, make, [core]),
            user_path(User, source/'src/new.rs', Added),
            write_file(Added, "\n"),
            run_as(User, make, [core], Status, _),
            assertion(Status == exit(2)),
            core_file(lib, Relative),
            user_path(User, source/Relative, Core),
            assertion(\+ exists_file(Core))
        )).
test(dist_needs_no_compiler) :-
    with_user(New,
        (   with_rust(New, Maker),
            make_dist(Maker),
            without_compilers(New, User),
            install_archive(User, _),
            is_installed(User, core),
            pack_command(User, pack_rebuild(safe_unify), _),
            is_installed(User, core)
        )).
test(a_core_that_does_not_fit_is_left_out_or_built_again) :-
    with_user(New,
        (   with_rust(New, Able),
            make_dist(Able),
            spoil_the_core_of_the_archive(New),
            without_compilers(New, User),
            install_archive(User, Output),
            says_once_why_it_is_slow(Output, "cargo was not found"),
            is_installed(User, no_core),
            pack_command(Able, pack_rebuild(safe_unify), _),
            is_installed(Able, core)
        )).
test(make_and_pack_rebuild_notice_another_prolog) :-
    with_user(New,
        (   with_rust(New, Able),
            maplist(user_path(Able), [source, installed], [Source, Installed]),
            rename_file(Source, Installed),
            in_folder(Able, installed, Inside),
            separate_headers(Inside, User),
            install_header(User, 90001),
            run_as(User, make, [core]),
            run_as(User, make, [check], _, Output),
            assertion(sub_string(Output, _, _, _, "built for SWI-Prolog 9.0.1")),
            current_prolog_flag(version, Running),
            install_header(User, Running),
            pack_command(User, pack_rebuild(safe_unify), _),
            is_installed(User, core)
        )).

:- end_tests(install).
