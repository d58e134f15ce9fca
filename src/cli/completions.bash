
# Bash splits `step:NAME` at the colon. Without that word it is `step NAME`, which _mc knows.
_mc_with_steps() {
    local at words=("${COMP_WORDS[@]}") current=$COMP_CWORD
    for ((at = 2; at <= COMP_CWORD; at++)); do
        [[ ${words[at - 1]} == step && ${words[at]} == : ]] || continue
        if ((at == COMP_CWORD)); then
            words[at]=
        else
            words=("${words[@]:0:at}" "${words[@]:at+1}")
            current=$((current - 1))
        fi
        break
    done
    local COMP_WORDS=("${words[@]}") COMP_CWORD=$current
    _mc "$@"
    if ((at == current)) && [[ ${words[at - 1]} == step ]]; then
        # Only a name may follow the colon.
        words=("${COMPREPLY[@]}") COMPREPLY=()
        for current in "${words[@]}"; do
            [[ $current == -* || $current == help ]] || COMPREPLY+=("$current")
        done
    fi
}

complete -F _mc_with_steps -o bashdefault -o default mc
