:- module(safe_unify_grouping,
          [ speed_up_grouping/0
          ]).
:- set_module(base(system)).
:- use_module('../host/bags').
:- use_module('../host/foreign').
:- use_module('../guard/entries').
:- use_module(switches).

/** <module> Group the answers of bagof/3 and setof/3 with the flag off

Most calls that matter are in goals that a program builds, so no version would reach them. The step
that needs no check gets a wrapper instead, which must never stay once a limit on depth could count it.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  speed_up_grouping is det.

speed_up_grouping :-
    (   wants_fast_grouping
    ->  core_new_gate(Gate),
        wrap_grouping(Wrapped,
                      (   current_prolog_flag(occurs_check, Mode),
                          Mode \== false,
                          safe_unify_foreign:core_ready(Mode),
                          current_prolog_flag(debug, false)
                      ->  safe_unify_switches:unchecked(Gate, Mode, Wrapped)
                      ;   Wrapped
                      ))
    ;   true
    ).

wants_fast_grouping :-
    wants_fast_code,
    \+ has_met_depth_limit.

end_fast_grouping :-
    (   wants_fast_grouping
    ->  true
    ;   unwrap_grouping
    ).

:- multifile safe_unify_changes:before_withdrawal/0, safe_unify_entries:tidy_up/0.

safe_unify_changes:before_withdrawal :-
    end_fast_grouping.

safe_unify_entries:tidy_up :-
    end_fast_grouping.
