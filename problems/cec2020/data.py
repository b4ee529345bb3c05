"""The organisers' data files, which 17 problems need."""

from swarmsweep.problems.data import Data

_HASHES = {
    "PS11_B": "7bb591372f2fefd2396cbb6d02562faf5d3935e18edbd147fded6a8681bbd1d6",
    "PS11_G": "b84e5776997dc248fe90e39c04124591f9ae8a26c5c8a4c747cdb288ec9793b4",
    "PS11_P": "ff2381360faeaa258dad7f473b1bf4ff24891740e2cd982f3a4dcd0ee3f01e9a",
    "PS11_Q": "a74e4de23496323453757df2eff0dcccd6740e5ea2d760acd0f87200ee624abf",
    "PS14_linedata": "a12b6e134acf79778775633b0344570f2fb11b2012dfbccf53672a836f87b58d",
    "PS1_B": "3349b51cb1660636fe2e4470a417f327d4fc6883e1b29f72b7fdf1403cabcf8f",
    "PS1_G": "c2e8b4d98d5dece82e5f93a74f86078d368ec5dcbab1bfb064990956fd0ba0ab",
    "PS1_P": "4b3f5cf55799085659e0c59da0f15058ebce8635e63b6ea59cf03184ca4845ec",
    "PS1_Q": "6015bb8ef4d175b2c4c55883122c7ad541314289838f92605afaf886dec90969",
    "PS2_B": "ea2b68673ac374b3999f40b46f29cd426c0b0b085c1ab0736333341cee47b295",
    "PS2_G": "c591a7d5a7f29263eb53021a05e90a64c099c45c57e8629d57a68f89b179dceb",
    "PS2_P": "9ba17be3d481ba87f7ff5813e5a029ac350d0150aff7205e27fcf8d02e54ef2e",
    "PS2_Q": "e9d990d7778d0fa5fbeb9821ab1f6739280aa52d73510757239fd0ccb58f6419",
    "RM_dairy": "bdc8f9c7ac8227758aedce764335ce272286ad72230222a036e999a13e624df1",
    "RM_feed": "47f93abacf733941b54e098e76327a3c52b651f503ca39b8cb8cbdb32a96e6bd",
}
# The tables that each problem's formula is given, in the order of its arguments.
_NEEDS = {
    (34,): ("PS1_G", "PS1_B", "PS1_P", "PS1_Q"),
    (35, 36, 41): ("PS2_G", "PS2_B", "PS2_P", "PS2_Q"),
    (37, 38, 39): ("PS11_G", "PS11_B", "PS11_P", "PS11_Q"),
    (40, 42, 43): ("PS14_linedata", "PS2_P", "PS2_Q"),
    (51, 52, 53, 54): ("RM_feed",),
    (55, 56, 57): ("RM_dairy",),
}

DATA = Data(
    "cec2020",
    hashes={f"Function{table}.txt": digest for table, digest in _HASHES.items()},
    needs={
        f"cec2020/rc{number}": tuple(f"Function{table}.txt" for table in tables)
        for numbers, tables in _NEEDS.items()
        for number in numbers
    },
    address="https://raw.githubusercontent.com/P-N-Suganthan/2020-RW-Constrained-Optimisation/a148874/SOFTWARE.zip",
    archive_hash="ad5f679d6cf46e690fce27f0e5cd79fdceb3aa4323948adb1b65e4863ed9b825",
    most_bytes=100_000,
    missing="Problems rc34 to rc43 and rc51 to rc57 of CEC 2020 need their organisers' data files, "
    "and {where}. Run `swarmsweep data cec2020` to get them. The suite cec2020-no-data has the "
    "other 40.",
)
