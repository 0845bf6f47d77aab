:- module(safe_unify_callbacks,
          [ guard_callbacks/0
          ]).
:- set_module(base(system)).
:- use_module('../host/summarised').
:- use_module('../guard/runtime').
:- use_module(switches).

/** <module> Messages, autoloading and halting in the middle of fast code

Almost any built-in may print a warning, a library may load another, and a signal may halt. All run hooks of
the program, which with `scope(global)` have no guard, and so must never find the flag off.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public call_back/1, halting/0.

%!  guard_callbacks is det.

guard_callbacks :-
    wrap_callbacks(safe_unify_callbacks:call_back, safe_unify_callbacks:halting).

call_back(Goal) :-
    (   is_in_fast_code(Mode)
    ->  with_flag_for_proofs(Mode, Goal)
    ;   call(Goal)
    ).

% The flag stays on, as streams are closed after the hooks. Should the halt be cancelled, that costs only time.
halting :-
    (   is_in_fast_code(Mode)
    ->  set_prolog_flag(occurs_check, Mode)
    ;   true
    ).

is_in_fast_code(Mode) :-
    current_prolog_flag(occurs_check, false),
    is_unchecked(Mode).
