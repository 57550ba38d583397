"""The scripts of --completion, which teach a shell our flags. They are made from flags.py."""

from printers.terminal.flags import FLAGS, SIMULATE, TEST, list_flags

# The shell completes a file's name wherever this function offers nothing.
_BASH_SCRIPT = """\
# Completion of manycorr. In ~/.bashrc: eval "$(manycorr --completion bash)"
_manycorr() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD-1]}} choices
    # bash splits --report=apa into three words.
    if [[ $word == = ]]; then
        word=
    elif [[ $previous == = ]]; then
        previous=${{COMP_WORDS[COMP_CWORD-2]}}
    fi
    case $previous in
{cases}
    *)
        if [[ $word == -* && ${{COMP_WORDS[1]}} == simulate ]]; then
            choices="{simulate_flags}"
        elif [[ $word == -* ]]; then
            choices="{test_flags}"
        elif [[ $COMP_CWORD == 1 && $word == sim* && -z $(compgen -f -- "$word") ]]; then
            choices=simulate
        fi ;;
    esac
    COMPREPLY=($(compgen -W "$choices" -- "$word"))
}}
complete -o default -F _manycorr manycorr
"""

_ZSH_SCRIPT = """\
#compdef manycorr
# Completion of manycorr. In ~/.zshrc, after compinit: eval "$(manycorr --completion zsh)"
_manycorr() {{
    local previous=${{words[CURRENT-1]}}
    if compset -P '--*='; then
        previous=${{IPREFIX%=}}
    fi
    case $previous in
{cases}
    *)
        if [[ $PREFIX == -* && ${{words[2]}} == simulate ]]; then
            compadd -- {simulate_flags}
        elif [[ $PREFIX == -* ]]; then
            compadd -- {test_flags}
        else
            (( CURRENT == 2 )) && compadd simulate
            _files
        fi ;;
    esac
}}
if [[ ${{funcstack[1]}} == _manycorr ]]; then
    _manycorr "$@"  # The script was saved as _manycorr, in a folder of $fpath.
else
    compdef _manycorr manycorr
fi
"""


def format_completion_script(shell: str) -> str:
    """Return the script for "bash" or "zsh"."""
    if shell == "bash":
        script, case = _BASH_SCRIPT, '    {name}) choices="{choices}" ;;'
    else:
        script, case = _ZSH_SCRIPT, "    {name}) compadd -- {choices} ;;"
    cases = [
        case.format(name=flag.names[0], choices=" ".join(flag.choices))
        for flag in FLAGS.values()
        if flag.choices
    ]
    return script.format(
        cases="\n".join(cases),
        test_flags=" ".join(list_flags(TEST)),
        simulate_flags=" ".join(list_flags(SIMULATE)),
    )
