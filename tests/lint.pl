:- module(lint, [lint/0, layout_faults/2]).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(check), [check/0]).
:- use_module(library(lists), [append/3, member/2, nth1/3]).
:- use_module(library(occurs), [sub_term/2]).

/** <module> Load the files named on the command line, run check/0, and check the pack's layout

Run with `--on-warning=status`, so that any finding fails the run.
*/

%!  lint is det.
%
%   Halts, so that no `initialization(main, main)` of a loaded script runs.

lint :-
    current_prolog_flag(argv, Files),
    load_files(user:Files, [if(not_loaded)]),
    check,
    layout_faults(Files, Faults),
    forall(member(Fault, Faults), print_message(warning, layout(Fault))),
    halt.

folders([host, guard, paper, fast, debugging, source, check, export]).

%!  layout_faults(+Files:list, -Faults:list) is det.
%
%   Each fault is `File:Line-private(Name)` for a private name of SWI-Prolog outside host/,
%   `File:Line-host_only(Name)` for a wrapper on a built-in or a test of the version there, or
%   `File:Line-higher(Folder)` for a use of a folder that comes later in folders/1. Terms count
%   wherever they stand, since the pack builds goals as data.

layout_faults(Files, Faults) :-
    maplist(absolute_file_name, Files, Paths),
    findall(Module-Path, ( member(Path, Paths), once(file_term(Path, _, First)), First = (:- module(Module, _)) ),
            Modules),
    findall(Path:Line-Fault,
            ( member(Path, Paths), folder(Path, Folder), file_term(Path, Line, Term),
              fault(Term, Path, Folder, Modules, Fault) ),
            Found),
    sort(Found, Faults).

% Folder is `top` for the files that tie the folders together. Fails outside the pack's library.
folder(Path, Folder) :-
    atomic_list_concat(Segments, /, Path),
    (   append(_, [prolog, safe_unify, Name, _|_], Segments)
    ->  Folder = Name
    ;   ( append(_, [prolog, safe_unify, _], Segments) ; append(_, [prolog, 'safe_unify.pl'], Segments) )
    ->  Folder = top
    ).

file_term(Path, Line, Term) :-
    ( source_file_property(Path, module(Module)) -> true ; Module = user ),
    setup_call_cleanup(open(Path, read, In, [encoding(utf8)]), stream_term(In, Module, Line, Term), close(In)).

stream_term(In, Module, Line, Term) :-
    repeat,
    read_term(In, Read, [module(Module), term_position(Position)]),
    (   Read == end_of_file
    ->  !,
        fail
    ;   stream_position_data(line_count, Position, Line),
        Term = Read
    ).

fault(Term, _, Folder, _, private(Name)) :-
    Folder \== host,
    name_in(Term, Name),
    is_private(Name).
fault(Term, _, Folder, _, host_only(Name)) :-
    Folder \== host,
    sub_term(Goal, Term),
    host_only(Form),
    subsumes_term(Form, Goal),
    functor(Goal, Name, _).
fault(Term, Path, Folder, Modules, higher(Other)) :-
    (   name_in(Term, Module),
        memberchk(Module-Used, Modules)
    ;   loaded_by(Term, Path, Used)
    ),
    folder(Used, Other),
    folders(Order),
    nth1(Own, Order, Folder),
    nth1(Rank, Order, Other),
    Rank > Own.
fault(_, _, Folder, _, unranked(Folder)) :-
    folders(Order),
    \+ memberchk(Folder, [top|Order]).

host_only(wrap_built_in(_, _, _)).
host_only(wrap_loaded(_, _, _)).
host_only(wrap_predicate(_, _, _, _)).
host_only(current_prolog_flag(version, _)).
host_only(current_prolog_flag(version_data, _)).

name_in(Term, Name) :-
    sub_term(Part, Term),
    (   compound(Part)
    ->  compound_name_arity(Part, Name, _)
    ;   Name = Part
    ),
    atom(Name).

is_private(Name) :-
    atom_chars(Name, [$, Initial|_]),
    char_type(Initial, lower),
    \+ sub_atom(Name, 0, _, _, '$safe_unify'),
    \+ memberchk(Name, ['$sound', '$schema']).

loaded_by(Term, Path, Used) :-
    sub_term(Goal, Term),
    compound(Goal),
    compound_name_arguments(Goal, Name, [Specifications|_]),
    memberchk(Name, [use_module, autoload, reexport, ensure_loaded, load_files, consult, include]),
    ground(Specifications),
    ( is_list(Specifications) -> member(Specification, Specifications) ; Specification = Specifications ),
    catch(absolute_file_name(Specification, Used,
                             [relative_to(Path), file_type(prolog), access(read), file_errors(fail)]),
          error(_, _), fail).

:- multifile prolog:message//1.

prolog:message(layout(File:Line-Fault)) -->
    [ '~w:~d: '-[File, Line] ],
    layout(Fault).

layout(private(Name)) --> [ '~q is private to SWI-Prolog: give it a plain name in host/'-[Name] ].
layout(host_only(Name)) --> [ 'this use of ~q ties the pack to a version of SWI-Prolog: move it to host/'-[Name] ].
layout(higher(Folder)) --> [ 'uses ~w/, which is a higher folder'-[Folder] ].
layout(unranked(Folder)) --> [ '~w/ has no place in the order of folders in tests/lint.pl'-[Folder] ].
