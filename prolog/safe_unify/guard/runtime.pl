:- module(safe_unify_runtime,
          [ with_flag/2,                % +Value, :Goal
            within/3,                   % +Inner, +Outer, +Goal
            with_flag_for_proofs/2,     % +Mode, +Goal
            withdrawals/1,              % -Count
            count_withdrawal/0,
            heed_withdrawals/2,         % +Count, +Mode
            is_switched_to/1,           % +Value
            expect_depth_limits/0,
            set_flag_for_program/1,     % +Value
            is_programs_flag/1          % +Value
          ]).
:- set_module(base(system)).
:- use_module('../host/resets').
:- use_module('../host/tables').

/** <module> Switch the flag for one call

The caller must never be left with the flag of the call, nor the call with that of its caller.
Compiled files call with_flag/2 by this module's name.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate with_flag(+, 0).
:- public switched_again/3.

%!  call_watched(+Where, +Goal) is nondet.
%
%   A hook. Runs the qualified Goal, and reports at Where the checks that fire in it.

:- multifile call_watched/2.

%   has_crossed_reset: the flag has been switched inside a reset/3, whose owner may be a table that
%   resumes code with its own flag.
:- dynamic has_crossed_reset/0, has_set_flag/0, has_depth_limits/0.
:- volatile has_crossed_reset/0, has_set_flag/0, has_depth_limits/0.

%!  with_flag(+Value, :Goal) is nondet.
%
%   Runs Goal with the flag `occurs_check` set to Value.

with_flag(Value, Goal) :-
    current_prolog_flag(occurs_check, Flag),
    (   Flag == Value
    ->  call(Goal)
    ;   within(Value, Flag, Goal)
    ).

%!  with_flag_for_proofs(+Mode, +Goal) is nondet.
%
%   As with_flag/2, for a caller whose flag is off by a proof. If Goal withdraws that, or a cleanup handler
%   that runs when Goal is cut, the flag stays on.

with_flag_for_proofs(Mode, Goal) :-
    withdrawals(Count),
    setup_call_catcher_cleanup(true, with_flag(Mode, Goal), Why,
                               ( Why == exit -> true ; heed_withdrawals(Count, Mode) )),
    heed_withdrawals(Count, Mode).

%!  withdrawals(-Count:nonneg) is det.
%!  count_withdrawal is det.
%!  heed_withdrawals(+Count:nonneg, +Mode) is det.
%
%   Proofs have been withdrawn so often. The last sets the flag to Mode if that has happened since.

withdrawals(Count) :-
    get_flag(safe_unify_withdrawals, Count).

count_withdrawal :-
    flag(safe_unify_withdrawals, Count, Count+1).

heed_withdrawals(Count, Mode) :-
    (   get_flag(safe_unify_withdrawals, Count)
    ->  true
    ;   set_prolog_flag(occurs_check, Mode)
    ).

%!  within(+Inner, +Outer, +Goal) is nondet.
%
%   Runs the qualified Goal with the flag Inner, for a caller that has Outer. The caller gets its own
%   flag back on exit, failure, exception and shift/1. Goal gets its own back on redo, for cleanup
%   handlers that a cut runs, and in a continuation.

within(Inner, Outer, Goal) :-
    is_inside_reset,
    !,
    relayed(switched, Inner, Outer, Goal).
within(Inner, Outer, Goal) :-
    (   has_depth_limits
    ->  go_deeper(6)
    ;   true
    ),
    % This limit can strike in the handler that gives the flag back.
    catch(switched(Inner, Outer, Goal), inference_limit_exceeded, exceeded(Outer)).

exceeded(Outer) :-
    set_prolog_flag(occurs_check, Outer),
    throw(inference_limit_exceeded).

%!  is_switched_to(+Value) is semidet.
%
%   A call that is running has switched the flag to Value. It searches the stack.

is_switched_to(Value) :-
    prolog_current_frame(Frame),
    \+ \+ (   ( Goal = switched(Value, _, _) ; Goal = switched_again(Value, _, _) ),
              prolog_frame_attribute(Frame, parent_goal, safe_unify_runtime:Goal)
          ).

%!  expect_depth_limits is det.
%
%   From now on the flag is switched only at a depth at which it can be given back.

expect_depth_limits :-
    (   has_depth_limits
    ->  true
    ;   assertz(has_depth_limits)
    ).

go_deeper(0) :-
    !.
go_deeper(Levels) :-
    Fewer is Levels-1,
    go_deeper(Fewer).

% Switch is switched/3 or switched_again/3.
relayed(Switch, Inner, Outer, Goal) :-
    (   has_crossed_reset
    ->  true
    ;   sig_atomic(with_mutex(safe_unify_runtime, mark_continuations(suspended, true))),
        assertz(has_crossed_reset)
    ),
    call(Switch, Inner, Outer, relaying_reset(Goal, Ball, Rest)),
    (   Rest == 0
    ->  true
    ;   catch(( shift_for_copy(Ball), Next = Rest ),
              error(existence_error(Type, Unmatched), Context),
              raising_continuation(Rest, error(existence_error(Type, Unmatched), Context), Next)),
        resumed(Inner, Next)
    ).

% Code with the flag off rests on proofs, which do not cover a second run of its continuation.
resumed(Given, Goal) :-
    current_prolog_flag(occurs_check, Outer),
    ( Given == false -> Inner = true ; Inner = Given ),
    (   is_inside_reset
    ->  relayed(switched_again, Inner, Outer, Goal)
    ;   switched_again(Inner, Outer, Goal)
    ).

% The state is flags(Inner, Outer, Place, Cutter). Place is `inside` while Goal runs, and `detached` once
% a cut has gone through this frame from there. Cutter is the flag of the code that cuts Goal from outside.
switched(Inner, Outer, Goal) :-
    State = flags(Inner, Outer, inside, Outer),
    setup_call_catcher_cleanup(set_prolog_flag(occurs_check, Inner), Goal,
                               Why, finish(Why, State, Finished)),
    (   Finished == true
    ->  true
    ;   deterministic(IsLast),
        (   % Such a cut may also take the handler away without running it.
            ( IsLast == true ; arg(3, State, detached) )
        ->  leave_detached(IsLast, Inner, Outer)
        ;   step_out(State)
        )
    ),
    forget_programs_flag.

% The same for a continuation. A condition that was open at the shift cuts back into the earlier run, and a
% cut through a handler whose goal is running can crash the system. So here the handler stands before Goal.
switched_again(Inner, Outer, Goal) :-
    State = flags(Inner, Outer, inside, Outer),
    setup_call_catcher_cleanup(set_prolog_flag(occurs_check, Inner), ( true ; fail ),
                               Why, finish(Why, State, _)),
    prolog_current_choice(Before),
    call(Goal),
    prolog_current_choice(After),
    (   ( After < Before ; arg(3, State, detached) )
    ->  leave_detached(false, Inner, Outer)
    ;   After == Before
    ->  !,
        give_back(State)
    ;   step_out(State)
    ),
    forget_programs_flag.

forget_programs_flag :-
    (   has_set_flag
    ->  b_setval('$safe_unify_flag', none)
    ;   true
    ).

finish(Why, State, Finished) :-
    (   Why \== !
    ->  give_back(State),
        Finished = true
    ;   arg(3, State, inside)
    ->  nb_setarg(3, State, detached)
    ;   State = flags(Inner, Outer, _, Cutter),
        current_prolog_flag(occurs_check, Flag),
        % Otherwise come_back/2 ran in an earlier cut, by a continuation.
        ( Flag == Inner ; Flag \== Outer )
    ->  set_prolog_flag(occurs_check, Cutter)
    ;   true
    ).

step_out(State) :-
    current_prolog_flag(occurs_check, Now),
    nb_setarg(1, State, Now),
    nb_setarg(3, State, outside),
    setup_call_catcher_cleanup(give_back(State), ( true ; fail ), Why, come_back(Why, State)).

give_back(flags(_, Outer, _, _)) :-
    set_prolog_flag(occurs_check, Outer).

% The cut of a continuation leaves older choice points of Goal, which still owe the caller its flag.
come_back(Why, State) :-
    current_prolog_flag(occurs_check, Flag),
    (   Why == !
    ->  nb_setarg(4, State, Flag)
    ;   nb_setarg(2, State, Flag)
    ),
    (   Why == fail
    ->  nb_setarg(3, State, inside)
    ;   true
    ),
    arg(1, State, Inner),
    set_prolog_flag(occurs_check, Inner).

leave_detached(true, _, Outer) :-
    set_prolog_flag(occurs_check, Outer).
leave_detached(false, Inner, Outer) :-
    (   set_prolog_flag(occurs_check, Outer)
    ;   set_prolog_flag(occurs_check, Inner),
        fail
    ).

%!  set_flag_for_program(+Value) is det.
%!  is_programs_flag(+Value) is semidet.
%
%   Sound code sets the flag, and has its way until the call from outside returns.

set_flag_for_program(Value) :-
    set_prolog_flag(occurs_check, Value),
    (   has_set_flag
    ->  true
    ;   assertz(has_set_flag)
    ),
    b_setval('$safe_unify_flag', Value).

is_programs_flag(Value) :-
    has_set_flag,
    nb_current('$safe_unify_flag', Value).
