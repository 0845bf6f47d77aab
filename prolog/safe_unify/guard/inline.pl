:- module(safe_unify_inline,
          [ safe_unify/2                % ?Left, ?Right
          ]).
:- set_module(base(system)).
:- use_module('../host/lists').
:- use_module('../host/terms').

/** <module> Sound unification as a goal

It must never become =/2 without a proof.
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
    is_linear(Term),
    term_variables(Term, Variables),
    length(Variables, Count),
    forall(member(Variable, Variables), var_property(Variable, fresh(true))),
    term_variables(Other, Others),
    term_variables(Variables-Others, All),
    length(Others, OtherCount),
    length(All, Total),
    Total =:= Count+OtherCount.

% SWI-Prolog 9.0 may drop a unification that it moves into the head. It moves no condition.
unmoved(Left, Right, Goal) :-
    (   ( var(Left), var(Right) ; is_new(Left) ; is_new(Right) )
    ->  Goal = (Left = Right)
    ;   Goal = ( Left = Right -> true ; fail )
    ).

is_new(Term) :-
    var(Term),
    var_property(Term, fresh(true)).

% The argument of a meta-predicate may run twice, or after goals that stand to its right.
runs_in_order(Goal) :-
    prolog_load_context(term, Clause),
    nonvar(Clause),
    clause_body(Clause, Body),
    findall(Place, place(Body, Goal, Place), Places),
    sort(Places, [in_order]).

% An expansion that calls expand_goal/2 shows it no head, and may put the result anywhere.
is_expanded_apart :-
    prolog_current_frame(Frame),
    prolog_frame_attribute(Frame, parent_goal, system:expand_goal(_, _, _, _)).

clause_body(_:Clause, Body) => clause_body(Clause, Body).
clause_body((_ :- Goals), Body) => Body = Goals.
clause_body((_ => Goals), Body) => Body = Goals.
clause_body((_ --> Goals), Body) => Body = Goals.
clause_body(_, _) => fail.

place(Body, Goal, Place) :-
    (   Body == Goal
    ->  Place = in_order
    ;   compound(Body),
        compound_name_arity(Body, Name, Arity),
        memberchk(Name/Arity, [(',')/2, (;)/2, (->)/2, (*->)/2, (\+)/1, {}/1])
    ->  arg(_, Body, Part),
        place(Part, Goal, Place)
    ;   once(contains(Body, Goal)),
        Place = argument
    ).

contains(Term, Goal) :-
    (   Term == Goal
    ;   compound(Term),
        arg(_, Term, Argument),
        contains(Argument, Goal)
    ).

% A function on dicts is replaced later, by a variable that may then hold anything.
has_function(Term) :-
    compound(Term),
    compound_name_arity(Term, Name, Arity),
    (   Name-Arity == '.'-2
    ;   arg(_, Term, Argument),
        has_function(Argument)
    ),
    !.

% A module that only inherits the name may yet define it.
has_imported(Module) :-
    predicate_property(Module:safe_unify(_, _), implementation_module(safe_unify_inline)),
    (   Module == user
    ->  true
    ;   module_property(safe_unify, file(File)),
        source_file_property(File, load_context(Module, _, _))
    ->  true
    ).

:- multifile system:goal_expansion/2.
:- dynamic system:goal_expansion/2.

system:goal_expansion(safe_unify(Left, Right), Goal) :-
    \+ current_prolog_flag(xref, true),
    prolog_load_context(module, Module),
    has_imported(Module),
    (   runs_in_order(safe_unify(Left, Right)),
        \+ is_expanded_apart,
        \+ has_function(Left-Right)
    ->  expansion(Left, Right, Goal)
    ;   Goal = unify_with_occurs_check(Left, Right)
    ).
