:- module(test_tool_docs, []).
:- use_module(library(plunit)).
:- use_module(support/scratch_support).

% A page's files are the `prolog` blocks after a line "`NAME`:". In its `console` blocks, each line
% after "$ " is run, and must print the lines up to the next.
page(Files, Steps) --> [Title, "", "```prolog"], { file_title(Title, Name) }, !,
    block(Lines),
    { atomic_list_concat(Lines, "\n", Text), Files = [Name-Text|More] },
    page(More, Steps).
page(Files, Steps) --> ["```console"], !,
    block(Lines),
    { phrase(steps(Steps, Later), Lines) },
    page(Files, Later).
page(Files, Steps) --> [_], !, page(Files, Steps).
page([], []) --> [].

file_title(Title, Name) :-
    split_string(Title, "`", "", ["", Base, ":"]),
    atom_string(Name, Base).

block([]) --> ["```"], !.
block([Line|Lines]) --> [Line], block(Lines).

steps([Command-Output|Steps], Later) -->
    [Line], { string_concat("$ ", Command, Line) }, !,
    output(Output),
    steps(Steps, Later).
steps(Later, Later) --> [].

output([Line|Lines]) --> [Line], { \+ string_concat("$ ", _, Line) }, !, output(Lines).
output([]) --> [].

% The pages show files as if they were in /home/you.
check_step(Command-Expected) :-
    project_path(prolog, Library),
    format(string(Script), "swipl() { \"$SWIPL\" -f none -p library='~w' \"$@\"; }; ~w",
           [Library, Command]),
    run_shell(Script, _, Output, Errors),
    working_directory(Here, Here),
    atomic_list_concat(Parts, Here, Output),
    atomic_list_concat(Parts, '/home/you/', Moved),
    split_string(Moved, "\n", "", Lines),
    assertion(Errors == ""),
    exclude(names_lost_frame, Expected, Wanted),
    exclude(names_lost_frame, Lines, Seen),
    assertion(append(Wanted, [""], Seen)).

% Later versions index better, and so keep fewer frames of recursive callers.
names_lost_frame(Line) :-
    current_prolog_flag(version, Version),
    Version >= 90300,
    sub_string(Line, _, _, _, "= called from"),
    \+ sub_string(Line, _, _, _, "main/0").

:- begin_tests(tool_docs).

test(examples, forall(member(Page, ['README.md', 'docs/tutorial.md', 'docs/checking.md', 'docs/export.md']))) :-
    project_path(Page, File),
    file_text(File, Text),
    split_string(Text, "\n", "", Lines),
    once(phrase(page(Files, Steps), Lines)),
    assertion(Steps = [_, _|_]),
    with_files(Files, maplist(check_step, Steps)).

:- end_tests(tool_docs).
