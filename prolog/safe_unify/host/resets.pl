:- module(safe_unify_resets,
          [ is_inside_reset/0,
            may_have_continuations/0,
            watch_shifts/1,             % +Observer
            relaying_reset/3,           % +Goal, -Ball, -Continuation
            raising_continuation/3      % +Continuation, +Ball, -Raising
          ]).
:- set_module(base(system)).
:- use_module(transactions).
:- use_module(wrappers).

/** <module> Is there a reset/3 that a shift/1 could reach?

Code that switches the flag must intercept a shift. It cannot simply set a reset/3 of its own,
as the system interprets every called body inside one, slowly and not quite faithfully.
Nothing public tells of either, nor of how a continuation is made. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

:- dynamic no_reset_yet/0.
:- volatile no_reset_yet/0.
:- public first_reset/3, is_reset_private/0.

%!  is_inside_reset is semidet.

is_inside_reset :-
    \+ no_reset_yet,
    bodies_are_interpreted.

%!  may_have_continuations is semidet.

may_have_continuations :-
    \+ no_reset_yet.

bodies_are_interpreted :-
    statistics(inferences, Before),
    call(( true, true, true )),
    statistics(inferences, After),
    After-Before > 5.

%!  watch_shifts(+Observer) is det.
%
%   The qualified goal Observer runs before the next shift/1, and before each shift_for_copy/1 whose
%   continuation the program may get.

watch_shifts(Observer) :-
    wrap_built_in(shift(Ball), _, ( Observer, safe_unify_wrappers:unwrap_built_in(shift(_)), shift(Ball) )),
    wrap_built_in(shift_for_copy(_), Wrapped,
                  ( ( safe_unify_resets:is_reset_private -> true ; Observer ), Wrapped )).

% The nearest reset/3 takes any ball, and shows its continuation to nobody.
is_reset_private :-
    prolog_current_frame(Frame),
    prolog_frame_attribute(Frame, parent_goal(Caller), system:reset(_, _, _)),
    prolog_frame_attribute(Caller, predicate_indicator, Owner),
    memberchk(Owner, ['$tabling':delim/4, '$tabling':pdelim/3, relaying_reset/3]).

%!  relaying_reset(+Goal, -Ball, -Continuation) is nondet.
%
%   reset/3 for the qualified Goal, and for a caller that passes Ball on with shift_for_copy/1.

relaying_reset(Goal, Ball, Continuation) :-
    reset(Goal, Ball, Continuation),
    nonvar(Continuation).               % keeps this frame

%!  raising_continuation(+Continuation, +Ball, -Raising) is det.
%
%   Raising throws Ball from where the shift was made, inside each catch/3 that was active there.

raising_continuation(call_continuation([call(Frame)|Later]), Ball, Raising),
        Frame =.. [Name, Inner, Second, Third], memberchk(Name, [catch, reset]) =>
    raising_continuation(Inner, Ball, Throwing),
    Around =.. [Name, Throwing, Second, Third],
    Raising = call_continuation([call(Around)|Later]).
raising_continuation(_, Ball, Raising) =>
    Raising = throw(Ball).

% That test doubles the cost of a switch, so it waits for the first call of reset/3.
await_first_reset :-
    (   bodies_are_interpreted
    ->  true
    ;   wrap_built_in(reset(Goal, Ball, Rest), _,
                      ( context_module(Module),
                        safe_unify_resets:first_reset(Module:Goal, Ball, Rest)
                      )),
        assertz(no_reset_yet)
    ).

first_reset(Goal, Ball, Rest) :-
    with_mutex(safe_unify_resets,
               ( outside_transaction(retractall(no_reset_yet)),
                 retractall(no_reset_yet),
                 unwrap_built_in(reset(_, _, _))
               )),
    reset(Goal, Ball, Rest).

:- initialization(await_first_reset, now).
