:- module(fuzz_report, [write_report/4, read_case/2]).

/** <module> A mismatch as a file that can be read, loaded and replayed */

:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(sources).

%!  write_report(+Out, +Seed, +Case, +Mismatch) is det.
%
%   Writes the sound program, with what was run and seen in comments.

write_report(Out, Seed, Case, mismatch(Kind, _, Expected, Seen)) :-
    Case = case(setting(How, LowerIs, Options, Harness), Lower, _, Queries),
    format(Out, "% Mismatch of kind `~w` from program seed ~w, loaded by ~w with ~q.~n", [Kind, Seed, How, Options]),
    comment(Out, 'With: ', Harness),
    forall(member(Query, Queries), comment(Out, 'Ran:  ', Query)),
    comment(Out, 'Right:', Expected),
    comment(Out, 'Sound:', Seen),
    nl(Out),
    write_source(Out, sound, Case, upper-mismatch),
    (   Lower == []
    ->  true
    ;   format(Out, "~n/* mismatch_lower.pl, which is ~w:~n", [LowerIs]),
        write_source(Out, sound, Case, lower-mismatch),
        format(Out, "*/~n", [])
    ),
    format(Out, "~n% For --replay:~n%% ", []),
    write_clause(Out, Case).

comment(Out, Label, Term) :-
    format(Out, "% ~w ", [Label]),
    write_clause(Out, Term).

%!  read_case(+File, -Case) is det.
%
%   Case is the one that write_report/4 wrote to File.

read_case(File, Case) :-
    read_file_to_string(File, Text, []),
    split_string(Text, "\n", "", Lines),
    (   member(Line, Lines),
        string_concat("%% ", Written, Line)
    ->  term_string(Case, Written)
    ;   domain_error(mismatch_report, File)
    ).
