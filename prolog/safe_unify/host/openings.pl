:- module(safe_unify_openings,
          [ moved_goals/4,              % +Head, +Body, -Moved, -Rest
            moved_goals/5,              % +Head, +Body, +Taken, -Moved, -Rest
            moved_goal/5,               % +Head, +Goal, -Position, -Argument, -Term
            opened_body/4               % +Head, +Moved, +Rest, -Body
          ]).
:- set_module(base(system)).

/** <module> The unifications that the compiler moves into the head

Among the unifications that open a body, it moves the first `Argument = Term` of each argument. No
goal wakes between those and the head, and in a guard they only match. So a rewritten clause must
never have other goals moved than its original has. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  moved_goals(+Head, +Body, -Moved:list, -Rest) is det.
%!  moved_goals(+Head, +Body, +Taken:list(positive_integer), -Moved:list, -Rest) is det.
%
%   Rest is Body without the goals Moved. None is moved to the arguments at the positions Taken.

moved_goals(Head, Body, Moved, Rest) :-
    moved_goals(Head, Body, [], Moved, Rest).

moved_goals(Head, ((First, Second), Third), Taken, Moved, Rest) =>
    moved_goals(Head, (First, Second, Third), Taken, Moved, Rest).
moved_goals(Head, (First, Others), Taken, Moved, Rest), is_moved(First, Head, Taken, Position) =>
    Moved = [First|More],
    moved_goals(Head, Others, [Position|Taken], More, Rest).
moved_goals(Head, (First, Others), Taken, Moved, Rest), ( First == true ; subsumes_term(_ = _, First) ) =>
    Rest = (First, Later),
    moved_goals(Head, Others, Taken, Moved, Later).
moved_goals(Head, Last, Taken, Moved, Rest), is_moved(Last, Head, Taken, _) =>
    Moved = [Last],
    Rest = true.
moved_goals(_, Body, _, Moved, Rest) =>
    Moved = [],
    Rest = Body.

is_moved(Goal, Head, Taken, Position) :-
    moved_goal(Head, Goal, Position, _, _),
    \+ memberchk(Position, Taken).

%!  moved_goal(+Head, +Goal, -Position, -Argument, -Term) is semidet.
%
%   Goal unifies Term with a variable that first occurs in Head as the whole argument at Position.

moved_goal(Head, Left = Right, Position, Argument, Term), compound(Head) =>
    ( var(Left) -> Argument = Left, Term = Right ; Argument = Right, Term = Left ),
    var(Argument),
    nonvar(Term),
    once(( arg(Position, Head, Own), ( Own == Argument ; is_inside(Argument, Own) ) )),
    Own == Argument.
moved_goal(_, _, _, _, _) =>
    fail.

is_inside(Variable, Term) :-
    \+ unify_with_occurs_check(Variable, Term).

%!  opened_body(+Head, +Moved:list, +Rest, -Body) is det.
%
%   Body runs Moved and then Rest, of which the compiler moves nothing, with a module in front or without.

opened_body(Head, Moved, Rest, Body) :-
    ( Rest = _:Goals -> true ; Goals = Rest ),
    in_front(Moved, Goals, Plain),
    (   moved_goals(Head, Plain, All, _),
        All == Moved
    ->  in_front(Moved, Rest, Body)
    ;   in_front(Moved, (system:true, Rest), Body)
    ).

in_front([], Rest, Body) => Body = Rest.
in_front([Goal], true, Body) => Body = Goal.
in_front([Goal|Goals], Rest, Body) => Body = (Goal, Others), in_front(Goals, Rest, Others).
