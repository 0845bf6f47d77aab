:- module(safe_unify_frames,
          [ is_own_predicate/1,         % +Indicator
            is_own_file/1,              % +File
            is_own_frame/1,             % +Frame
            is_own_call/2,              % +Indicator, +Callers
            frame_indicator/2           % +Frame, -Indicator
          ]).
:- set_module(base(system)).
:- use_module('../guard/generated', [stands_for/3]).

/** <module> Which stack frames are this pack's, and not the program's

It must never take a frame of the program for one of the pack's.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  is_own_predicate(+Indicator) is semidet.
%
%   Module:Name/Arity stands between the predicates of a program.

is_own_predicate(Module:_) :-
    atom(Module),
    sub_atom(Module, 0, _, _, safe_unify_),
    module_property(Module, file(File)),
    is_own_file(File).

%!  is_own_file(+File) is semidet.

is_own_file(File) :-
    module_property(safe_unify_frames, file(Own)),
    file_directory_name(Own, Folder),
    file_directory_name(Folder, Root),
    sub_atom(File, 0, _, _, Root).

%!  is_own_call(+Indicator, +Callers:list) is semidet.
%
%   The pack made this call for itself. Callers are indicators, the nearest first.

is_own_call(Indicator, Callers) :-
    (   is_own_predicate(Indicator)
    ->  true
    ;   Indicator = system:Called,
        is_own_control(Called, Callers)
    ).

% The program's own use of these, in a goal that the pack calls, comes one frame further down.
is_own_control(setup_call_catcher_cleanup/4, [safe_unify_runtime:switched/_|_]).
is_own_control(catch/3, [safe_unify_switches:Name/_|_]) :-
    Name \== visit,
    Name \== timed.
is_own_control(reset/3, [Caller|Callers]) :-
    is_own_call(Caller, Callers).
is_own_control(call/_, [Caller|Callers]) :-
    is_own_call(Caller, Callers).

%!  is_own_frame(+Frame) is semidet.

is_own_frame(Frame) :-
    frame_indicator(Frame, Indicator),
    callers(4, Frame, Callers),
    is_own_call(Indicator, Callers),
    !.

callers(Count, Frame, Callers) :-
    (   Count > 0,
        prolog_frame_attribute(Frame, parent, Parent)
    ->  frame_indicator(Parent, Caller),
        Callers = [Caller|Others],
        Left is Count-1,
        callers(Left, Parent, Others)
    ;   Callers = []
    ).

%!  frame_indicator(+Frame, -Indicator) is det.
%
%   Indicator always has a module.

frame_indicator(Frame, Module:Plain) :-
    prolog_frame_attribute(Frame, predicate_indicator, Indicator),
    (   % Version 10 leaves out the name of any system module.
        Indicator = Name/_,
        stands_for(Name, _, _)
    ->  Module:Plain = '$sound':Indicator
    ;   strip_module(user:Indicator, Module, Plain)
    ).
