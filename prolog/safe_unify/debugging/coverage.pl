:- module(safe_unify_coverage,
          [ coverage_event/1            % +Event
          ]).
:- set_module(base(system)).
:- use_module('../host/predicates').
:- use_module(frames).

/** <module> Coverage counts the user's clauses

Coverage is kept by clause and by call, so while it is collected sound code runs as written, under
the flag. The checks must never be less than they were.
*/

:- set_prolog_flag(generate_debug_info, false).

:- thread_local has_paused_fast_code/0.
:- volatile has_paused_fast_code/0.

%!  coverage_event(+Event) is semidet.
%
%   Event is `starting` or `stopped` in this thread, or `reporting(Clause)`, which fails for a clause
%   of the pack.

coverage_event(starting) :-
    (   current_prolog_flag(sound_unification, optimised)
    ->  assertz(has_paused_fast_code),
        set_prolog_flag(sound_unification, flag)
    ;   true
    ).
coverage_event(stopped) :-
    (   retract(has_paused_fast_code),
        current_prolog_flag(sound_unification, flag)
    ->  set_prolog_flag(sound_unification, optimised)
    ;   true
    ).
coverage_event(reporting(Clause)) :-
    \+ ( clause_attribute(Clause, predicate_indicator, Indicator), is_own_predicate(Indicator) ),
    \+ ( clause_attribute(Clause, file, File), is_own_file(File) ).
