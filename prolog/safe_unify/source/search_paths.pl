:- module(safe_unify_search_paths,
          [ with_search_paths/3,        % +Files, +Options, :Goal
            declare_path/2,             % +Fact, +File
            is_path_declaration/1,      % @Head
            declared_path/2,            % ?Alias, ?Directory
            resolve_source/3,           % +Spec, +FromFile, -File
            in_installation/1           % +File
          ]).
:- set_module(base(system)).
:- use_module(library(lists), [append/3, member/2]).

/** <module> Find the files that a project names

A project's search paths and extensions hold while it is read. They must never reach
user:file_search_path/2, where they could replace a library of the Prolog that is reading.
*/

:- meta_predicate with_search_paths(+, +, 0).

:- thread_local
    path/3,                             % Alias, Directory, DeclaringFile
    extension/1.

%!  with_search_paths(+Files, +Options, :Goal) is semidet.
%
%   Runs Goal once with the `search_path(Alias, Directory)` and `extension(Extension)` of Options,
%   and with the `prolog` folder of each pack that holds one of Files as a library.

with_search_paths(Files, Options, Goal) :-
    setup_call_cleanup(start(Files, Options),
                       once(Goal),
                       ( retractall(path(_, _, _)), retractall(extension(_)) )).

start(Files, Options) :-
    absolute_file_name(here, Here),
    forall(member(search_path(Alias, Directory), Options),
           declare_path(file_search_path(Alias, Directory), Here)),
    forall(member(extension(Extension), Options), assertz(extension(Extension))),
    forall(( member(File, Files), pack_library(File, Library) ),
           declare_path(library_directory(Library), Here)).

pack_library(Path, Library) :-
    file_directory_name(Path, Directory),
    Directory \== Path,
    (   atom_concat(Directory, '/pack.pl', Pack),
        exists_file(Pack)
    ->  atom_concat(Directory, '/prolog', Library)
    ;   pack_library(Directory, Library)
    ).

%!  is_path_declaration(@Head) is semidet.

is_path_declaration(file_search_path(_, _)) => true.
is_path_declaration(library_directory(_)) => true.
is_path_declaration(prolog_file_type(_, _)) => true.
is_path_declaration(_) => fail.

%!  declare_path(+Fact, +File) is det.
%
%   Honours Fact, an is_path_declaration/1 of File, if it is ground.

declare_path(file_search_path(Alias, Directory), File), atom(Alias), ground(Directory) =>
    ( path(Alias, Directory, File) -> true ; assertz(path(Alias, Directory, File)) ).
declare_path(library_directory(Directory), File) =>
    declare_path(file_search_path(library, Directory), File).
declare_path(prolog_file_type(Extension, prolog), _), atom(Extension) =>
    assertz(extension(Extension)).
declare_path(_, _) =>
    true.

%!  declared_path(?Alias, ?Directory) is nondet.

declared_path(Alias, Directory) :-
    path(Alias, Directory, _).

%!  resolve_source(+Spec, +FromFile, -File) is semidet.
%
%   File is the readable, regular file that Spec names in a directive of FromFile.

resolve_source(Spec, FromFile, File) :-
    ground(Spec),
    findall(Extension, extension(Extension), Declared),
    file_name_extension(_, Own, FromFile),
    append([pl, prolog, ''|Declared], [Own], Extensions),
    expansion(Spec, FromFile, [], Expanded, Base),
    file_directory_name(Base, Directory),
    catch(absolute_file_name(Expanded, File,
                             [ extensions(Extensions), access(read), file_errors(fail),
                               relative_to(Directory), solutions(all)
                             ]),
          error(_, _), fail),
    exists_file(File),
    !.

% Expanded is relative to the directory of the file Base.
expansion(Spec, From, Used, Expanded, Base) :-
    compound(Spec),
    compound_name_arguments(Spec, Alias, [Name]),
    path(Alias, Directory, Declaring),
    \+ memberchk(Alias-Directory, Used),
    (   compound(Directory), compound_name_arguments(Directory, Outer, [Start])
    ->  compound_name_arguments(Inner, Outer, [Start/Name]),
        expansion(Inner, From, [Alias-Directory|Used], Expanded, Base)
    ;   Expanded = Directory/Name,
        ( Base = Declaring ; Base = From )
    ).
expansion(Spec, From, _, Spec, From).

%!  in_installation(+File) is semidet.
%
%   File comes with SWI-Prolog.

in_installation(File) :-
    current_prolog_flag(home, Home),
    atom_concat(Home, /, Prefix),
    sub_atom(File, 0, _, _, Prefix).
