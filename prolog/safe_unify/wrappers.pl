:- module(safe_unify_wrappers,
          [ wrap_with/3,                % +Head, -Wrapped, +Body
            wrapper_names/2,            % +Head, -Names
            wrap_built_in/4             % +Name, +Head, -Wrapped, +Body
          ]).

/** <module> The system's predicate wrappers, under this pack's name

library(prolog_wrap) offers the same calls, but loading it takes longer than loading this pack.
*/

%!  wrap_with(+Head, -Wrapped, +Body) is det.
%
%   Calls of Head, a qualified most general term, run Body. In it, Wrapped runs the clauses.

wrap_with(Head, Wrapped, Body) :-
    '$wrap_predicate'(Head, safe_unify, _, Wrapped, Body).

%!  wrapper_names(+Head, -Names:list(atom)) is det.
%
%   Names of the wrappers of a predicate, outermost first.

wrapper_names(Head, Names) :-
    (   '$wrapped_predicate'(Head, Pairs)
    ->  keys(Pairs, Names)
    ;   Names = []
    ).

keys([], []).
keys([Key-_|Pairs], [Key|Keys]) :-
    keys(Pairs, Keys).

%!  wrap_built_in(+Name, +Head, -Wrapped, +Body) is det.
%
%   Gives a built-in a wrapper of this Name. Body is transparent to the caller's module.

wrap_built_in(Name, Head, Wrapped, Body) :-
    predicate_property(system:Head, implementation_module(Module)),
    '$wrap_predicate'(Module:Head, Name, _, Wrapped, Body).
