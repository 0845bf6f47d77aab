:- module(safe_unify_bags,
          [ wrap_grouping/2,            % -Wrapped, +Body
            unwrap_grouping/0
          ]).
:- set_module(base(system)).
:- use_module(predicates).
:- use_module(summarised).
:- use_module(wrappers).

/** <module> The step in which bagof/3 and setof/3 take a group off their sorted answers

It hands on the rest of the answers, which the flag walks, so grouping is quadratic. The step only
compares keys, and binds three variables that its one caller has just made. So it needs no check and
wakes nothing. It must never be wrapped on a version where that has not been read. Tried on 9.0, 9.2
and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public are_many/1.

%!  wrap_grouping(-Wrapped, +Body) is det.
%!  unwrap_grouping is det.
%
%   Body runs in place of the step, which is Wrapped, while many answers are left.

wrap_grouping(Wrapped, Body) :-
    (   has_tested_version,
        is_defined_here('$bags':pick_first(_, _, _, _))
    ->  wrap_built_in('$bags':pick_first(Answers, _, _, _), Wrapped,
                      ( safe_unify_bags:are_many(Answers) -> Body ; Wrapped ))
    ;   true
    ).

unwrap_grouping :-
    unwrap_built_in('$bags':pick_first(_, _, _, _)).

are_many([_, _, _, _, _, _, _, _, _, _, _, _|_]).
