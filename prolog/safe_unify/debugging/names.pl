:- module(safe_unify_names,
          [ original_indicator/2,       % +Generated, -Original
            original_goal/2             % +Generated, -Original
          ]).
:- set_module(base(system)).
:- use_module('../guard/generated').

/** <module> The user's names for generated predicates

These must never succeed for a predicate that is not generated.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  original_indicator(+Generated, -Original) is semidet.
%!  original_goal(+Generated, -Original) is semidet.
%
%   As in the system's errors, Generated may lack its module, and Original has one unless that is `user`.

original_indicator('$sound':Generated, Original) =>
    original_indicator(Generated, Original).
original_indicator(Name/_, Original), atom(Name) =>
    stands_for(Name, Module, Head),
    functor(Head, Own, Arity),
    in_module(Module, Own/Arity, Original).
original_indicator(_, _) =>
    fail.

original_goal('$sound':Generated, Original) =>
    original_goal(Generated, Original).
original_goal(Generated, Original), callable(Generated) =>
    Generated =.. [Name|Arguments],
    stands_for(Name, Module, Head),
    functor(Head, Own, _),
    Goal =.. [Own|Arguments],
    in_module(Module, Goal, Original).
original_goal(_, _) =>
    fail.

in_module(Module, Term, Qualified) :-
    (   Module == user
    ->  Qualified = Term
    ;   Qualified = Module:Term
    ).
