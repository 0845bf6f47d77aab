:- module(safe_unify_goal_stack,
          [ show_goals_for/2            % +Frame, +Message
          ]).
:- set_module(base(system)).
:- use_module(library(lists), [member/2]).
:- use_module(library(solution_sequences), [call_nth/2, limit/2, offset/2]).
:- use_module('../host/predicates').
:- use_module(frames).
:- use_module(names).

/** <module> The tracer's `g` shows the user's goals

The system picks the frames and prints a message for each. It takes some of the pack's, and none of
generated code. So its Nth message shows the Nth frame of the program instead. The goals of plain
code must stay as they are.
*/

:- set_prolog_flag(generate_debug_info, false).

% If the system runs out of frames first, no one tells how many were asked for.
most_extra_goals(20).

%!  show_goals_for(+Frame, +Message) is semidet.
%
%   Prints what takes the place of the system's Message for Frame. Call it from the message hook.

show_goals_for(Frame, Message) :-
    is_visible(Frame),
    prolog_current_frame(Here),
    once(( ancestor(Here, Query), frame_indicator(Query, Indicator), is_call_from_c(Indicator) )),
    prolog_frame_attribute(Query, parent, Top),
    call_nth(( ancestor(Top, Visible), is_visible(Visible) ), Nth),
    Visible == Frame,
    !,
    (   prolog_frame_attribute(Frame, parent, Parent),
        ancestor(Parent, Next),
        is_visible(Next)
    ->  Count = 1
    ;   most_extra_goals(Count)
    ),
    Earlier is Nth-1,
    findall(Shown, limit(Count, offset(Earlier, ( ancestor(Top, Shown), is_programs(Shown) ))), Frames),
    forall(member(Shown, Frames), show_goal(Shown, Message)).

ancestor(Frame, Frame).
ancestor(Frame, Ancestor) :-
    prolog_frame_attribute(Frame, parent, Parent),
    ancestor(Parent, Ancestor).

is_visible(Frame) :-
    prolog_frame_attribute(Frame, hidden, false).

is_programs(Frame) :-
    (   frame_indicator(Frame, '$sound':_)
    ->  % One that only leads to another has no place in the source.
        prolog_frame_attribute(Frame, clause, Clause),
        clause_attribute(Clause, line_count, _)
    ;   is_visible(Frame),
        \+ is_own_frame(Frame)
    ).

show_goal(Frame, Message) :-
    (   frame_indicator(Frame, '$sound':_),
        prolog_frame_attribute(Frame, goal, Generated),
        original_goal(Generated, Goal)
    ->  prolog_frame_attribute(Frame, level, Level),
        print_message(debug, safe_unify(goal(Level, Goal)))
    ;   Message = frame(_, Choice, _, _)
    ->  print_message(debug, frame(Frame, Choice, backtrace, chosen))
    ;   print_message(debug, frame(Frame, backtrace, chosen))
    ).

:- multifile prolog:message//1.

prolog:message(safe_unify(goal(Level, Goal))) -->
    { current_prolog_flag(debugger_write_options, Options) },
    [ ansi(frame(level), '~t[~D] ~10|', [Level]), '~W'-[Goal, Options] ].
