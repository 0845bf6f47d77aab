:- module(safe_unify_source_expansions,
          [ load_expansions/1,          % +Files
            loaded_module/2,            % +File, -Module
            was_loaded/1,               % +Origin
            expanded_terms/4            % +Term, +Origin, -Terms, -Origins
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [exclude/3, maplist/3, maplist/5]).
:- use_module(library(lists), [flatten/2]).
:- use_module('../host/expansions', [with_expansions_seen/2, without_layout_marks/2]).
:- use_module(search_paths, [in_installation/1]).
:- use_module(source_clauses, [source_clause/6]).

/** <module> What a program's own expansions make of its text

This is the one part of source/ that runs the user's code. It must never be reached but through
the option `load(true)`.
*/

:- dynamic
    seen/3,                             % Line, File, `same` or Term-Expansions
    module_of/2.                        % File, Module

%!  load_expansions(+Files) is det.
%
%   Loads Files into `user`, and remembers what became of each term.

load_expansions(Files) :-
    with_expansions_seen(note, load_files(user:Files, [if(not_loaded)])).

note(Term, Expanded) :-
    (   source_location(File, Line),
        \+ in_installation(File)
    ->  prolog_load_context(module, Module),
        retractall(module_of(File, _)),
        assertz(module_of(File, Module)),
        ( is_list(Expanded) -> flatten(Expanded, Marked) ; Marked = [Expanded] ),
        without_layout_marks(Marked, All),
        exclude(subsumes_term((:- non_terminal(_))), All, Terms),
        (   is_unchanged(Term, Terms)
        ->  assertz(seen(Line, File, same))
        ;   assertz(seen(Line, File, Term-Terms))
        )
    ;   true
    ).

% The reader expands what is part of the language itself, and keeps its positions.
is_unchanged(Term, [Expanded]) :-
    (   Term =@= Expanded
    ->  true
    ;   catch(( source_clause(Term, _, user, Owner, Ours, _),
                source_clause(Expanded, _, user, Owner, Theirs, _)
              ),
              error(_, _), fail),
        Ours =@= Theirs
    ).

%!  loaded_module(+File, -Module) is semidet.

loaded_module(File, Module) :-
    module_of(File, Module).

%!  was_loaded(+Origin) is semidet.
%
%   The loader did not pass over the term at Origin.

was_loaded(origin(File, Line, _, _, _)) :-
    (   seen(Line, File, _)
    ->  true
    ;   \+ module_of(File, _)
    ).

%!  expanded_terms(+Term, +Origin, -Terms, -Origins) is semidet.
%
%   A hook turned the clause Term into Terms. Directives stay as written, since SWI-Prolog expands
%   its own declarations into private ones.

expanded_terms(Term, origin(File, Line, Positions, Names, Range), Terms, Origins) :-
    \+ subsumes_term((:- _), Term),
    seen(Line, File, Written-Terms),
    Written =@= Term,
    !,
    Written = Term,
    maplist(origin(Term, origin(File, Line, Positions, Names, Range)), Terms, Origins).

origin(Term, origin(File, Line, Written, Names, Range), Expanded,
       origin(File, Line, Positions, Names, Range)) :-
    aligned(Term, Written, Expanded, Positions).

% A part that has changed gets the place of the text that it replaces.
aligned(Term, Written, Expanded, Positions) :-
    (   Term == Expanded
    ->  Positions = Written
    ;   Written = parentheses_term_position(_, _, Inner)
    ->  aligned(Term, Inner, Expanded, Positions)
    ;   Written = term_position(From, To, NameFrom, NameTo, Places0),
        compound(Term), compound(Expanded),
        compound_name_arguments(Term, Name, Before),
        compound_name_arguments(Expanded, Name, After),
        maplist(aligned, Before, Places0, After, Places)
    ->  Positions = term_position(From, To, NameFrom, NameTo, Places)
    ;   arg(1, Written, From),
        arg(2, Written, To),
        Positions = From-To
    ).
