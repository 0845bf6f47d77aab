:- module(fuzz_watchdog, [await_output/3]).

/** <module> Telling a process that hangs from one that a busy machine starves

It must never take waiting for the processor for a hang. Without /proc it has only the wall clock.
*/

:- use_module(library(lists)).
:- use_module(library(readutil)).

%!  await_output(+From, +Pid, +Patience) is semidet.
%
%   Waits until From can be read. Fails once the process Pid has computed for Patience seconds, or
%   has slept for that long.

await_output(From, Pid, Patience) :-
    (   is_ready(From)
    ->  true
    ;   activity(Pid, _, Start),
        await_output(From, Pid, Patience, Start, Start, 0)
    ).

await_output(From, Pid, Patience, Start, Before, Slept0) :-
    (   is_ready(From)
    ->  true
    ;   activity(Pid, State, Now),
        Now - Start < Patience,
        ( Now =:= Before, State \== "R" -> Slept is Slept0 + 1 ; Slept = 0 ),
        Slept < Patience,
        await_output(From, Pid, Patience, Start, Now, Slept)
    ).

is_ready(From) :-
    wait_for_input([From], [_], 1).

activity(Pid, State, Seconds) :-
    format(atom(File), '/proc/~d/stat', [Pid]),
    (   exists_file(File)
    ->  read_file_to_string(File, Text, []),
        split_string(Text, ")", " ", Parts),
        last(Parts, AfterName),
        split_string(AfterName, " ", "", [State, _, _, _, _, _, _, _, _, _, _, User, System|_]),
        number_string(UserTicks, User),
        number_string(SystemTicks, System),
        Seconds is (UserTicks + SystemTicks) / 100
    ;   State-Seconds = unknown-0
    ).
