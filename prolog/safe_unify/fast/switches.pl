:- module(safe_unify_switches,
          [ unchecked/3,                % +Gate, +Mode, +Goal
            is_unchecked/1,             % -Mode
            unify_unchecked/3,          % +Mode, ?Left, ?Right
            timed/3                     % +Gate, +What, +Goal
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../guard/updates').

/** <module> Switch the flag off for code that has a proof

The flag must never stay off, however that code ends. So every exception is caught and thrown again
with the flag on, which also has the catcher matched with the check. A second catch/3 is there for a
signal or a limit that strikes in the recovery of the first. A cleanup handler would not do: a limit
can strike in that too.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  unchecked(+Gate, +Mode, +Goal) is nondet.
%
%   Runs the qualified Goal with the flag off, for a caller that has it at Mode. Goal must be sound
%   with the flag on as well, which is how it goes on if the core finds a redo not worth a switch,
%   or if the caller may have changed a term in place since the last answer.

unchecked(Gate, Mode, Goal) :-
    catch(guarded_visit(Gate, Mode, Goal), Ball, leave(Mode, Ball)).

guarded_visit(Gate, Mode, Goal) :-
    catch(visit(Gate, Mode, Goal), Ball, leave(Mode, Ball)).

visit(Gate, Mode, Goal) :-
    set_prolog_flag(occurs_check, false),
    prolog_current_choice(Before),
    call(Goal),
    prolog_current_choice(After),
    (   After == Before
    ->  set_prolog_flag(occurs_check, Mode),
        !
    ;   current_prolog_flag(occurs_check, Last),
        set_prolog_flag(occurs_check, Mode),
        (   core_answered(Gate)
        ;   core_resumes(Gate),
            % A goal that has found the flag on relies on it in a redo too.
            Last == false,
            \+ expects_updates(lasting),
            set_prolog_flag(occurs_check, false),
            fail
        )
    ).
visit(_, Mode, _) :-
    set_prolog_flag(occurs_check, Mode),
    fail.

leave(Mode, Ball) :-
    set_prolog_flag(occurs_check, Mode),
    throw(Ball).

%!  is_unchecked(-Mode) is semidet.
%
%   A call of unchecked/3 or unify_unchecked/3 is running. It searches the stack.

is_unchecked(Mode) :-
    prolog_current_frame(Frame),
    ( Goal = visit(_, Mode, _) ; Goal = unify(Mode, _, _) ; Goal = leave(Mode, _) ),
    prolog_frame_attribute(Frame, parent_goal, safe_unify_switches:Goal),
    !.

%!  unify_unchecked(+Mode, ?Left, ?Right) is semidet.
%
%   The unification must wake no goal.

unify_unchecked(Mode, Left, Right) :-
    catch(guarded_unify(Mode, Left, Right), Ball, leave(Mode, Ball)).

guarded_unify(Mode, Left, Right) :-
    catch(unify(Mode, Left, Right), Ball, leave(Mode, Ball)).

unify(Mode, Left, Right) :-
    set_prolog_flag(occurs_check, false),
    (   Left = Right
    ->  set_prolog_flag(occurs_check, Mode),
        nonvar(Mode)                    % keeps this frame
    ;   set_prolog_flag(occurs_check, Mode),
        fail
    ).

%!  timed(+Gate, +What, +Goal) is nondet.
%
%   Reports the time up to each answer of the qualified Goal, and up to its failure.

timed(Gate, What, Goal) :-
    core_clock(Now),
    Start = start(Now),
    (   prolog_current_choice(Before),
        call(Goal),
        prolog_current_choice(After),
        report(Gate, What, Start),
        (   After == Before
        ->  !
        ;   (   true
            ;   core_clock(Again),
                nb_setarg(1, Start, Again),
                fail
            )
        )
    ;   report(Gate, What, Start),
        fail
    ).

report(Gate, What, start(Since)) :-
    core_report(Gate, What, Since).
