#!/bin/sh
# The front end's tests again: on a second driver, SwiftShader, and on lavapipe under Vulkan's validation layers.
# Run from the repository's root. After `scripts/test rust`, Cargo has nothing left to build here.
set -eu
. scripts/needs.sh
. scripts/workspace.sh
need "the GPU tests" mesa-vulkan-drivers libvulkan1 || exit 0

tests=$(workspace_cargo test --test lavapipe --no-run --message-format=json-render-diagnostics |
    sed -n 's/.*"executable":"\([^"]*lavapipe-[^"]*\)".*/\1/p')
[ -x "$tests" ] || { echo "FAILED: the GPU tests were not built" >&2 && exit 1; }
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
# wgpu would load the layers itself, and hand their findings to a logger that the tests do not have.
export WGPU_VALIDATION=0 WGPU_DEBUG=0 XDG_RUNTIME_DIR="$work"

if need "the GPU tests on SwiftShader" chromium-common; then
    VK_ICD_FILENAMES=/usr/lib/chromium/vk_swiftshader_icd.json WGPU_ADAPTER_NAME=SwiftShader "$tests" --quiet
    echo "ok: the GPU tests on SwiftShader"
fi

if need "the GPU tests under the validation layers" vulkan-validationlayers; then
    cat >"$work/vk_layer_settings.txt" <<END
khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG
khronos_validation.log_filename = stdout
khronos_validation.report_flags = error,info
khronos_validation.enables = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT
END
    status=0
    VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation VK_LAYER_SETTINGS_PATH=$work/vk_layer_settings.txt \
        WGPU_ADAPTER_NAME=llvmpipe "$tests" --quiet >"$work/findings" || status=$?
    if ! grep -q 'Validation Layer Active' "$work/findings"; then
        echo "FAILED: the validation layers said nothing, not even that they are there" >&2 && exit 1
    elif [ $status != 0 ] || grep -q 'Validation Error' "$work/findings"; then
        cat "$work/findings"
        echo "FAILED: the GPU tests under the validation layers" >&2 && exit 1
    fi
    echo "ok: the GPU tests under the validation layers"
fi
