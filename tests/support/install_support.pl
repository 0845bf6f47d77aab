:- module(install_support,
          [ with_user/2,                % -User, :Goal
            user_path/3,                % +User, +Place, -Path
            run_as/5,                   % +User, +Program, +Arguments, -Status, -Output
            run_as/3,                   % +User, +Program, +Arguments
            with_variables/3,           % +User0, +Variables, -User
            with_rust/2,                % +User0, -User
            without_compilers/2,        % +User0, -User
            in_folder/3,                % +User0, +Place, -User
            pack_command/3,             % +User, +Goal, -Output
            copy_without_core/1,        % +Root
            copy_tree/3                 % +From, +To, +Excluded
          ]).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(process_support).

/** <module> A new user, with a scratch home and a copy of the sources

Nothing that runs as this user may write outside the scratch folder, or ask the pack server.
*/

:- meta_predicate with_user(-, 0).

place(top, '.').
place(source, safe_unify).
place(target, target).
place(tools, tools).
place(home, home).
place(packs, 'home/.local/share/swi-prolog/pack').
place(installed, 'home/.local/share/swi-prolog/pack/safe_unify').

%!  user_path(+User, +Place, -Path) is det.
%
%   Place is a name, or Place/Relative.

user_path(User, Place/Relative, Path) :-
    !,
    user_path(User, Place, Directory),
    directory_file_path(Directory, Relative, Path).
user_path(user(Top, _, _), Place, Path) :-
    once(place(Place, Relative)),
    directory_file_path(Top, Relative, Path).

%!  with_user(-User, :Goal) is semidet.
%
%   The user works in the copy of the sources, and has an empty directory for packs.

with_user(User, Goal) :-
    in_temporary_directory(Top, ( new_user(Top, User), Goal )).

new_user(Top, User) :-
    User = user(Top, source, [ 'HOME'=Home, 'XDG_DATA_HOME'=Data, 'XDG_DATA_DIRS'=Data,
                               'XDG_CONFIG_HOME'=Home, 'XDG_CONFIG_DIRS'=Home,
                               'CARGO_TARGET_DIR'=Target, 'SWIPL'=Prolog, 'MAKEFLAGS'='' ]),
    maplist(user_path(User), [home, home/'.local/share', packs, source, target],
            [Home, Data, Packs, Source, Target]),
    make_directory_path(Packs),
    current_prolog_flag(executable, Prolog),
    project_path('.', Root),
    copy_tree(Root, Source,
              ['./target', './lib', './dist', './prebuilt', './.git', './status.db']).

%!  with_variables(+User0, +Variables, -User) is det.
%!  in_folder(+User0, +Place, -User) is det.

with_variables(user(Top, Place, Old), New, user(Top, Place, All)) :-
    findall(Name=Value, ( member(Name=Value, Old), \+ memberchk(Name=_, New) ), Kept),
    append(New, Kept, All).

in_folder(user(Top, _, Variables), Place, user(Top, Place, Variables)).

%!  with_rust(+User0, -User) is det.
%
%   Cargo works in a copy of the checkout's build, and does not optimise the core, so
%   that little time goes into compiling.

with_rust(User0, User) :-
    (   getenv('CARGO_TARGET_DIR', Built)
    ->  true
    ;   project_path(target, Built)
    ),
    directory_file_path(Built, release, From),
    maplist(user_path(User0), [target/release, top/'.cargo', top/'.cargo/config.toml'],
            [To, Settings, File]),
    copy_tree(From, To, ['./incremental']),
    make_directory_path(Settings),
    write_file(File, "[profile.release.package.safe_unify]\nopt-level = 0\n"),
    maplist(rust_home, ['CARGO_HOME'-'~/.cargo', 'RUSTUP_HOME'-'~/.rustup'], Variables),
    with_variables(User0, Variables, User).

rust_home(Name-Default, Name=Path) :-
    (   getenv(Name, Path)
    ->  true
    ;   expand_file_name(Default, [Path])
    ).

%!  without_compilers(+User0, -User) is det.
%
%   The PATH is the place `tools`, which holds make, git and some POSIX commands.

without_compilers(User0, User) :-
    user_path(User0, tools, Tools),
    make_directory_path(Tools),
    forall(member(Tool, [ cat, cksum, cmp, cp, cut, find, git, grep, head, make, mkdir, mv, rm, sed,
                          sh, sort, xargs ]),
           (   absolute_file_name(path(Tool), File, [access(execute)]),
               directory_file_path(Tools, Tool, Link),
               link_file(File, Link, symbolic)
           )),
    user_path(User0, tools/cargo, Cargo),       % pack_install adds Prolog's folder to the PATH
    with_variables(User0, ['PATH'=Tools, 'CARGO'=Cargo], User).

%!  run_as(+User, +Program, +Arguments, -Status, -Output) is det.
%!  run_as(+User, +Program, +Arguments) is det.
%
%   The second throws the output if the program fails.

run_as(User, Program, Arguments, Status, Output) :-
    process_options(User, Options),
    run_program(Program, Arguments, Options, Status, Output).

run_as(User, Program, Arguments) :-
    process_options(User, Options),
    must_run(Program, Arguments, Options).

process_options(User, [cwd(Directory), environment(Variables)]) :-
    User = user(_, Place, Variables),
    user_path(User, Place, Directory).

%!  pack_command(+User, +Goal, -Output) is det.
%
%   Goal is pack_install/2 or pack_rebuild/1, and must succeed with no error.

pack_command(User, Goal, Output) :-
    (   Goal = pack_install(Spec, Options)
    ->  Offline = pack_install(Spec, [ interactive(false), inquiry(false), register(false),
                                       global(false) | Options ])
    ;   Offline = Goal
    ),
    format(atom(Text), "~q", [Offline]),
    in_folder(User, top, AtTop),
    run_as(AtTop, swipl, [ '--on-error=status', '-g', 'use_module(library(prolog_pack))',
                           '-g', 'set_setting(prolog_pack:server, \'\')', '-g', Text, '-t', halt ],
           Status, Output),
    (   Status == exit(0)
    ->  true
    ;   throw(error(program_failed(swipl, [Text], Status, Output), _))
    ).

%!  copy_without_core(+Root) is det.
%
%   Copies the library and its .qlf files to the folder Root.

copy_without_core(Root) :-
    forall(member(Part, [prolog, lib]),
           (   project_path(Part, From),
               directory_file_path(Root, Part, To),
               copy_tree(From, To, ['safe_unify.so', 'safe_unify.dylib'])
           )).

%!  copy_tree(+From, +To, +Excluded) is det.
%
%   Keeps the modification times, which Cargo goes by.

copy_tree(From, To, Excluded) :-
    make_directory_path(To),
    maplist(atom_concat('--exclude='), Excluded, Flags),
    Script = 'from=$1 to=$2; shift 2; \c
              tar -C "$from" --format=posix "$@" -cf - . | tar -C "$to" -xf -',
    must_run(sh, ['-c', Script, sh, From, To|Flags], []).
