"""vkcube, in an XCB window and in a Wayland one."""

import shutil

from real_clients import weston
from real_clients.drivers import Client, Driver, picture_check
from real_clients.pictures import Picture

WINDOW_SIZE = 500


def tenth_frame(driver: Driver) -> Picture:
    return driver.run_in_window(["vkcube", "--c", "10"])[1]


def tenth_frame_under_weston(driver: Driver) -> Picture:
    # Debian 12 has a program for each window system.
    own_program = shutil.which("vkcube-wayland")
    program = [own_program] if own_program else ["vkcube", "--wsi", "wayland"]
    with weston.new_screen(WINDOW_SIZE, WINDOW_SIZE, frame=10) as screen:
        output = driver.run([*program, "--c", "30"], {"WAYLAND_DISPLAY": screen.display_name})
        driver.require_named_in(output)
        return screen.picture()


CLIENT = Client("vkcube", ["vulkan-tools"],
                [picture_check("tenth frame", tenth_frame, is_quick=True)])
ON_WAYLAND = Client("weston", ["vulkan-tools", *weston.PACKAGES], [
    picture_check("vkcube's tenth frame", tenth_frame_under_weston, is_quick=True)])
