:- module(safe_unify_delays,
          [ guard_delayed_goals/0,
            needs_mark/1,               % +Goal
            marked/3,                   % +Mark, +Goal, -Marked
            unmarked_freeze/3           % ?Variable, +Goal, -Freeze
          ]).
:- set_module(base(system)).
:- use_module('../host/deferred_goals').
:- use_module('../host/libraries').
:- use_module('../host/wrappers').
:- use_module(runtime).

/** <module> Goals that sound code delays stay sound, whoever wakes them

While the flag is on, freeze/2, when/2 and lazy_list/2 *mark* their goal with that value. A goal that
calls a sound predicate has its guard, and needs no mark. No residual goal may show a mark.
*/

:- set_prolog_flag(generate_debug_info, false).

:- dynamic has_marks/0.
:- volatile has_marks/0.
:- public on_delay/2, on_lazy_list/2, next/4, delayed/2, unmarked/2.

%!  guard_delayed_goals is det.
%
%   Call it again when library(when) or library(lazy_lists) may have been loaded.

guard_delayed_goals :-
    watch_delays(safe_unify_delays).

%!  needs_mark(+Goal) is semidet.

needs_mark(Goal) :-
    \+ current_prolog_flag(occurs_check, false),
    \+ is_guarded(Goal).

is_guarded(safe_unify_delays:delayed(_, _)) => true.
is_guarded(_:Module:Goal) => is_guarded(Module:Goal).
is_guarded(Module:Goal), atom(Module), callable(Goal) =>
    is_wrapped(Module:Goal).
is_guarded(_) => fail.

%!  marked(+Mark, +Goal, -Marked) is det.
%
%   Mark is a value of the flag, or `watched(Where)` for call_watched/2.

marked(Mark, Goal, safe_unify_delays:delayed(Mark, Goal)) :-
    expect_marks.

expect_marks :-
    (   has_marks
    ->  true
    ;   with_mutex(safe_unify_delays, hide_marks(unmarked)),
        assertz(has_marks)
    ).

on_delay(Goal, Marked) :-
    needs_mark(Goal),
    current_prolog_flag(occurs_check, Flag),
    marked(Flag, Goal, Marked).

on_lazy_list(Next, safe_unify_delays:next(Flag, Next)) :-
    current_prolog_flag(occurs_check, Flag),
    Flag \== false,
    expect_marks.

next(Flag, Next, List, Tail) :-
    delayed(Flag, system:call(Next, List, Tail)).

delayed(watched(Where), Goal) :-
    !,
    delayed(true, safe_unify_runtime:call_watched(Where, Goal)).
% Sound code that runs with another value, or has set the flag, has its way.
delayed(Flag, Goal) :-
    current_prolog_flag(occurs_check, Now),
    (   Now \== Flag,
        \+ is_programs_flag(Now),
        ( Now == false -> true ; \+ is_switched_to(Now) )
    ->  within(Flag, Now, Goal)
    ;   call(Goal)
    ).

unmarked(freeze(Variable, safe_unify_delays:delayed(_, Goal)), Shown) =>
    strip_module(Goal, Module, Plain),
    Shown = freeze(Variable, Module:Plain).
unmarked(when(Condition, safe_unify_delays:delayed(_, Goal)), Shown) =>
    strip_module(Goal, Module, Plain),
    Shown = when(Condition, Module:Plain).
unmarked(lazy_list(safe_unify_delays:next(_, Next), List), Shown) =>
    Shown = lazy_list(Next, List).
unmarked(Goal, Shown) =>
    Shown = Goal.

%!  unmarked_freeze(?Variable, +Goal, -Freeze) is semidet.
%
%   Freeze is the goal freeze(Variable, Goal), past its wrapper. Fails if Goal may need a mark.

unmarked_freeze(Variable, Goal, call(Wrapped)) :-
    is_guarded(Goal),
    wrapped_goal(safe_unify_host, system:freeze(Variable, Goal), Wrapped).
