:- module(safe_unify_inline,
          [ safe_unify/2                % ?Left, ?Right
          ]).
:- set_module(base(system)).

/** <module> Sound unification as a goal
*/

%!  safe_unify(?Left, ?Right) is semidet.
%
%   Unifies with the occur-check. In compiled code it becomes `=/2` where the clause alone shows
%   that to be safe, and unify_with_occurs_check/2 otherwise. A sound file goes on to reduce
%   that wherever the whole program allows.

safe_unify(Left, Right) :-
    unify_with_occurs_check(Left, Right).

expansion(Left, Right, Goal) :-
    (   var(Left),
        var(Right),
        ( Left == Right ; is_singleton(Left) ; is_singleton(Right) )
    ->  % SWI-Prolog miscompiles the next use of a variable after `V = _` or `V = V`.
        Goal = unify_with_occurs_check(Left, Right)
    ;   ( needs_no_check(Left, Right) ; needs_no_check(Right, Left) )
    ->  unmoved(Left, Right, Goal)
    ;   Goal = unify_with_occurs_check(Left, Right)
    ).

is_singleton(Variable) :-
    var_property(Variable, singleton(true)).

% Term is linear and shares no variable with Other, so the unification is NSTO.
needs_no_check(Term, Other) :-
    term_variables(Term, Variables),
    term_singletons(Term, Singletons),
    length(Variables, Count),
    length(Singletons, Count),
    forall('$member'(Variable, Variables), var_property(Variable, fresh(true))),
    term_variables(Other, Others),
    term_variables(Variables-Others, All),
    length(Others, OtherCount),
    length(All, Total),
    Total =:= Count+OtherCount.

% SWI-Prolog 9.0 may drop a unification that it moves into the head. It moves none after this.
unmoved(Left, Right, Goal) :-
    (   ( var(Left), var(Right) ; is_new(Left) ; is_new(Right) )
    ->  Goal = (Left = Right)
    ;   Goal = (nonvar(safe_unify), Left = Right)
    ).

is_new(Term) :-
    var(Term),
    var_property(Term, fresh(true)).

:- multifile system:goal_expansion/2.
:- dynamic system:goal_expansion/2.

% Outside a clause that is being loaded, a variable may be bound before the goal runs.
system:goal_expansion(safe_unify(Left, Right), Goal) :-
    \+ current_prolog_flag(xref, true),
    nb_current('$term', Term),
    Term \== [],
    prolog_load_context(module, Module),
    predicate_property(Module:safe_unify(_, _), implementation_module(safe_unify_inline)),
    expansion(Left, Right, Goal).
